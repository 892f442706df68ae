"""The types of element, one folder each. In each, `element.py` has the keys that users write."""
