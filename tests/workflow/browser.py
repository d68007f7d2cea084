"""The report in headless Chromium."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

_QUIET = ("--disable-background-networking", "--disable-component-update", "--disable-sync")
_STATE = """() => ({
    sideways: document.documentElement.scrollWidth > document.documentElement.clientWidth,
    firstScreen: document.querySelector("header").getBoundingClientRect().bottom <= innerHeight,
    opening: document.querySelector("header:has(img)").innerText,
    captions: [...document.querySelectorAll("figcaption, h3, summary")].map(e => e.textContent),
    claimsBesideFigures: document.querySelectorAll(".pair:has(img) .claim").length,
    doubled: document.images.length - new Set([...document.images].map(image => image.src)).size,
    images: document.images.length,
    broken: [...document.images].filter(image => !image.naturalWidth).length,
    dead: [...document.links].map(link => link.getAttribute("href"))
        .filter(href => href[0] != "#" || !document.getElementById(href.slice(1))),
    text: document.body.innerText,
})"""


def visit(page_file):
    """What the page shows on a desk, a phone and paper, with its requests and errors."""
    names = ("chromium", "chromium-browser", "google-chrome")
    if (browser := next(filter(None, map(shutil.which, names)), None)) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "no Chromium; .ci/browser installs it"
        )
    states = {}
    requests = []
    errors = []
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=browser, args=_QUIET).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", errors.append)
        page.on("console", lambda message: errors.append(message.text))
        page.goto(page_file.as_uri())
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        for name, width, height in (("desk", 1280, 720), ("phone", 360, 740), ("print", 700, 1000)):
            page.set_viewport_size({"width": width, "height": height})
            page.emulate_media(media="print" if name == "print" else "screen")
            states[name] = page.evaluate(_STATE)
    return states, [url for url in requests if not url.startswith("data:")], errors
