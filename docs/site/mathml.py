"""Turns equations into MathML as the site is built. Browsers show that with no script and no network."""

import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.util import logging

log = logging.getLogger(__name__)


def as_mathml(node, display):
    mathml = convert(node.astext(), display=display)
    for command in re.findall(r"\\[A-Za-z]+", mathml):  # the converter passes on what it does not know
        log.warning("unknown command %s in an equation", command, location=node)
    # Browsers space both of these as binary operators, and TeX does not: a slash, and the sign of a negative.
    mathml = mathml.replace("<mo>&#x0002F;", '<mo lspace="0" rspace="0">&#x0002F;')
    return re.sub(r"(&#x000(?:28|3D);</mo>)<mo>(?=&#x02212;)", r'\1<mo form="prefix">', mathml)


def write_inline(writer, node):
    writer.body.append(as_mathml(node, "inline"))
    raise nodes.SkipNode


def write_block(writer, node):
    writer.body.append(f'<div class="math">{as_mathml(node, "block")}</div>')
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (write_inline, None), (write_block, None))
