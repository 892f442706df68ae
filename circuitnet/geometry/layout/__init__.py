"""From a drawing to a `Layout`: which conductor lies where, and what touches what.

Regions are painted in order, each over those before it, and contacts over them all. A "paint" is the number
of a region or a contact: first the regions, from 0, and then the contacts.

- `layout.py`: the `Layout`, and `lay_out`, which runs the steps below.
- `painting.py`: working coordinates, and the paint of each face. It has `crossings.py` cut the outlines where
  they meet, while `rounding.py` and `seams.py` close gaps between shapes that were meant to touch.
- `stacking.py`: keeps the film beneath a conductor that lies on top of it.
- `contacts.py`: puts contacts that are drawn as lines or arcs on the film's edge.
- `hairlines.py`: warns of a narrow gap that is still open.
- `periodic.py`: pairs the opposite sides of a periodic cell.
"""
