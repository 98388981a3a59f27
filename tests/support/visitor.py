"""Someone using the console in Chromium. They find things by role and label, as a screen reader does."""

import os
import shutil
from contextlib import contextmanager
from functools import cache
from urllib.parse import urlsplit

PATIENCE_MS = 30_000  # no claim of speed
PHONE = {"width": 320, "height": 640}
DESKTOP = {"width": 1200, "height": 800}
_JWT_START = "eyJhbGci"
_REPORT_VIOLATIONS = "onsecuritypolicyviolation = (it) => reportError(new Error(it.violatedDirective))"
_NAMES = ("chromium", "chromium-browser", "google-chrome")
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def chromium_path():
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def launched():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET)
        yield browser
        browser.close()


def open_tab(browser):
    # A zone far from UTC, so that a date read in the wrong one shows.
    context = browser.new_context(
        locale="en-GB", timezone_id="Asia/Tokyo", permissions=["clipboard-read", "clipboard-write"]
    )
    context.set_default_timeout(PATIENCE_MS)
    context.add_init_script(_REPORT_VIOLATIONS)
    return context.new_page()


class Visitor:
    def __init__(self, page, url):
        self.page, self.context, self.url = page, page.context, url
        self.sites, self.faults = [url], []
        self._watchers = {"response": self._answered, "request": self._asked, "pageerror": self._broke}
        for event, watcher in self._watchers.items():
            page.on(event, watcher)
        page.set_viewport_size(DESKTOP)

    def _asked(self, request):
        if urlsplit(request.url.removeprefix("blob:")).netloc not in {
            urlsplit(it).netloc for it in self.sites
        }:
            self.faults.append(f"A request to another origin: {request.url}")
        if _JWT_START in request.url.partition("#")[0]:
            self.faults.append(f"A token in a URL: {request.url}")

    def _answered(self, response):
        if response.status == 500:
            self.faults.append(f"500 from {response.url}")

    def _broke(self, error):
        self.faults.append(error.stack or error.message)

    def leave(self):
        """Leave the tab as it was found."""
        if self.page.url.startswith(self.url):
            self.page.evaluate("sessionStorage.clear(), localStorage.clear()")
        self.page.goto("about:blank")
        self.context.set_offline(False)
        for event, watcher in self._watchers.items():
            self.page.remove_listener(event, watcher)

    def arrive(self, token=None, place=None):
        self.page.goto(f"{self.url}/#token={token}" if token else self.url)
        self.page.locator("h1").wait_for()
        return self.go(place) if place else self

    def go(self, place):
        """Straight to a screen, by its address."""
        self.page.evaluate(
            """(hash) => new Promise((resolve) => {
                addEventListener("hashchange", resolve, {once: true});
                location.hash === hash ? resolve() : (location.hash = hash);
            }).then(() => {})""",
            f"#/{place}",
        )
        return self.settled()

    def settled(self):
        self.page.locator("h1").wait_for()
        self.page.locator(".loading, [aria-busy]").first.wait_for(state="detached")
        return self

    @property
    def front(self):
        """The dialog, if one is open, or else the page."""
        return self.page.locator("dialog[open], body:not(:has(dialog[open]))")

    def button(self, name):
        return self.front.get_by_role("button", name=name, exact=True)

    def field(self, label):
        return self.front.get_by_label(label, exact=True)

    def row(self, text):
        return self.page.locator(".row", has_text=text)

    def card(self, title):
        return self.page.locator("section", has=self.page.get_by_role("heading", name=title))

    def press(self, *names):
        for name in names:
            self.button(name).click()

    def confirm(self, name):
        """Press a dialog's button, and wait for the dialog to close."""
        dialog = self.page.get_by_role("dialog").element_handle()
        self.press(name)
        dialog.wait_for_element_state("hidden")

    def follow(self, name):
        self.page.get_by_role("link", name=name, exact=True).first.click()

    def fill(self, label, text):
        self.field(label).fill(text)

    def add(self, text, action="Block"):
        """Through the form above a list."""
        self.fill("Who or what?", text)
        self.press(action)

    def choose(self, label, option):
        self.field(label).select_option(label=option)

    def tick(self, label, checked=True):
        self.front.locator("label.choice", has_text=label).first.locator("input").set_checked(checked)

    def unfold(self, summary):
        self.front.locator("summary", has_text=summary).click()

    def sees(self, *texts, within=None):
        for text in texts:
            (within or self.page).get_by_text(text).filter(visible=True).first.wait_for()

    def no_longer_sees(self, text):
        self.page.get_by_text(text).first.wait_for(state="detached")

    def download(self, name):
        with self.page.expect_download() as started:
            self.press(name)
        return started.value

    def barriers(self):
        """What axe finds wrong with the page as it stands, in light and in dark."""
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(_axe_script())
        found = self._axe({})
        self.page.emulate_media(color_scheme="dark")
        found += self._axe({"runOnly": ["color-contrast", "link-in-text-block"]})
        self.page.emulate_media(color_scheme="light")
        return found

    def _axe(self, options):
        # Preloading would fetch the style sheets a second time.
        options = {"resultTypes": ["violations"], "preload": False} | options
        violations = self.page.evaluate("async (options) => (await axe.run(options)).violations", options)
        return [f"{each['id']}: {node['html']}" for each in violations for node in each["nodes"]]

    def scrolls_sideways(self):
        return self.page.evaluate(
            "[document.documentElement, ...document.querySelectorAll('dialog')]"
            ".some((each) => each.scrollWidth > each.clientWidth)"
        )


@cache
def _axe_script():
    from axe_playwright_python.sync_playwright import Axe

    return Axe().axe_script
