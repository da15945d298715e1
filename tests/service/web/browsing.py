"""The console over plain HTTP: a page is read, and its forms are sent, as a browser with no script would."""

import copy
from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

from tests.support.daemons import wait_for

_VOID = {"meta", "link", "input", "col"}


class _Parser(HTMLParser):
    """It fails on tags that do not nest."""

    def __init__(self):
        super().__init__()
        self.tree = TreeBuilder()
        self.tree.start("document", {})

    def handle_starttag(self, tag, attrs):
        self.tree.start(tag, {name: value or "" for name, value in attrs})
        if tag in _VOID:
            self.tree.end(tag)

    def handle_endtag(self, tag):
        assert self.tree.end(tag).tag == tag

    def handle_data(self, data):
        self.tree.data(data)


def parse(html):
    parser = _Parser()
    parser.feed(html)
    return parser.tree.end("document")


def text_of(element):
    """An element's words. A name that is marked up is part of its sentence."""

    def words(node):
        gap = "" if node.get("class") in ("item", "name") else " "
        return gap + (node.text or "") + "".join(words(child) + (child.tail or "") for child in node) + gap

    return " ".join(words(element).split())


class Page:
    def __init__(self, client, reply):
        self.client, self.reply, self.status = client, reply, reply.status_code
        assert reply.headers["content-type"].startswith("text/html"), reply.text
        self.root = parse(reply.text)
        self.main = self.root.find(".//main")
        self.text = text_of(self.main)

    @property
    def links(self):
        return [link.get("href") for link in self.root.iter("a")]

    @property
    def buttons(self):
        return [text_of(button) for button in self.main.iter("button")]

    @property
    def rows(self):
        return [[text_of(cell) for cell in row] for row in self.main.iter("tr")]

    def follow(self, label):
        link = next(link for link in self.root.iter("a") if text_of(link) == label)
        return visit(self.client, link.get("href"))

    def press(self, label, files=None, **entered):
        """Send the first form that has this button, with some of its fields filled in."""
        form = next(f for f in self.root.iter("form") if label in map(text_of, f.iter("button")))
        controls = [*form.iter("input"), *form.iter("select")]
        controls += self.root.findall(f".//input[@form='{form.get('id')}']")
        assert entered.keys() <= {control.get("name") for control in controls}
        data = {}
        for control in controls:
            chosen = control.find("option[@selected]") if control.tag == "select" else control
            if control.get("type") == "checkbox":
                if "checked" in control.attrib:
                    data.setdefault(control.get("name"), []).append(control.get("value", "on"))
            elif chosen is not None:
                data[control.get("name")] = chosen.get("value", "")
        button = next(each for each in form.iter("button") if text_of(each) == label)
        data |= {button.get("name"): button.get("value")} if button.get("name") else {}
        reply = self.client.post(form.get("action"), data=data | entered, files=files, follow_redirects=True)
        return Page(self.client, reply)

    def settled(self):
        """This page, once it no longer waits for a solve."""
        url = str(self.reply.url)
        return wait_for(lambda: "data-busy" not in (page := visit(self.client, url)).main.attrib and page)

    def error(self, field):
        control = self.main.find(f".//*[@name='{field}'][@aria-invalid]")
        return text_of(self.main.find(f".//*[@id='{control.get('aria-describedby')}']"))


def visit(client, address):
    return Page(client, client.get(address, follow_redirects=True))


def on_plan(daemon, name):
    """A daemon's shorthand, for another plan than its first."""
    served = copy.copy(daemon)
    served._name = name
    return served
