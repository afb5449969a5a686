"""An HTML file that holds its own style and scripts, and may load nothing else."""

import base64
import hashlib

from markupsafe import Markup

from processing.output.report.render import asset, render


def standalone_html(template: str, title: str, **values: object) -> str:
    """Fill in a template that extends `standalone.html`, with the style and scripts inside it."""
    scripts = [asset(name).decode() for name in ("plotly.min.js", "plots.js")]
    page = render(
        template,
        title=title,
        css=Markup(asset("base.css").decode()),
        scripts=[Markup(each) for each in scripts],
        script_hashes=Markup(" ".join(map(_script_hash, scripts))),
        **values,
    )
    return str(page)


def _script_hash(script: str) -> str:
    """How a content security policy names an inline script."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
