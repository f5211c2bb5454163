"""Makes a request from the page of the server at the URL given, in Chromium."""

import shutil
import sys

from playwright.sync_api import sync_playwright


def main(base: str) -> None:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_default_timeout(120_000)
        urls: list[str] = []
        page.on("request", lambda request: urls.append(request.url))
        page.goto(f"{base}/docs")
        operation = page.locator("#operations-Pet-createPet")
        operation.click()
        operation.locator("textarea").fill('{"name": "Kuro"}')
        with page.expect_response(f"{base}/pets") as response:
            operation.get_by_role("button", name="Execute").click()
        assert response.value.json() == {"id": 1, "name": "Kuro"}
        operation.locator(".live-responses-table").get_by_text("201", exact=True).wait_for()
        assert all(url.startswith((base, "data:", "blob:")) for url in urls), urls


if __name__ == "__main__":
    main(sys.argv[1])
