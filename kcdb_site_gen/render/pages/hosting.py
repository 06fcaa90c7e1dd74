"""What a host expects of a site besides its pages."""

from collections.abc import Iterable, Iterator
from urllib.parse import quote

from markupsafe import escape

from kcdb_site_gen.render.pages.theme import Theme


def for_hosts(pages: Iterable[str], base_url: str, theme: Theme) -> Iterator[tuple[str, str]]:
    """The files that a web server looks for. A sitemap needs the site's address."""
    base = base_url.rstrip("/") + "/" if base_url else ""
    yield ".nojekyll", ""
    yield "404.html", theme.render("404.html", base)
    if base:
        urls = "".join(f"<url><loc>{escape(base + quote(page))}</loc></url>\n" for page in sorted(pages))
        urlset = f'<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n{urls}</urlset>\n'
        yield "sitemap.xml", '<?xml version="1.0" encoding="UTF-8"?>\n' + urlset
