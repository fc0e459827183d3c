"""Reading a page as a browser would."""

import re
from html import unescape
from html.parser import HTMLParser

from django.db import connection
from django.test.utils import CaptureQueriesContext


class _Controls(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.select, self.unvalued = {}, None, False

    def handle_starttag(self, tag, attributes):
        has = dict(attributes)
        if tag == "select":
            self.select = has.get("name")
        elif tag == "option" and self.select:
            if "selected" in has or self.select not in self.values:
                self.values[self.select], self.unvalued = has.get("value"), "value" not in has
        elif tag == "input" and "name" in has:
            if has.get("type") != "checkbox":
                self.values[has["name"]] = has.get("value", "")
            elif "checked" in has:
                self.values[has["name"]] = has.get("value", "on")

    def handle_data(self, text):
        if self.unvalued:
            self.values[self.select], self.unvalued = text, False

    def handle_endtag(self, tag):
        if tag == "select":
            self.select = None


def form_values(response):
    """What a browser would send from the page's controls, untouched."""
    controls = _Controls()
    controls.feed(response.text)
    return controls.values


def text_of(response):
    """The page's words, with a space for each tag."""
    without_scripts = re.sub(r"<script.*?</script>", "", response.text, flags=re.DOTALL)
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", without_scripts)).split())


def own_queries(client, url):
    """The page's queries, beyond those of the frame that even an error page has."""

    def count(address, status):
        with CaptureQueriesContext(connection) as queries:
            assert client.get(address).status_code == status
        return len(queries)

    return count(url, 200) - count("/registers/nothing/", 404)
