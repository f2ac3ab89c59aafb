import pytest_asyncio
from playwright.async_api import async_playwright, expect

from tests.support.mosquitto import debian_program


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def browser():
    chromium = debian_program("chromium")
    expect.set_options(timeout=20_000)
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium)
        yield browser
        await browser.close()


@pytest_asyncio.fixture(loop_scope="module")
async def page(browser):
    """A script error, a breach of the content policy or a request elsewhere fails the test."""
    context = await browser.new_context(locale="en-GB", timezone_id="America/New_York")
    page, wrong = await context.new_page(), []
    page.on("pageerror", lambda error: wrong.append(error))
    page.on("console", lambda line: "Content Security" in line.text and wrong.append(line.text))
    page.on("request", lambda r: r.url.startswith("http://127.0.0.1:") or wrong.append(r.url))
    yield page
    await context.close()
    assert not wrong
