import pytest

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


@pytest.fixture
def visit(browser):
    """Opens a file offline. The test fails if the page logs an error or asks for any other file."""
    pages, trouble = [], []

    def open_file(path, on_phone=False):
        pages.append(page := browser.new_page(offline=True, **PHONE if on_phone else {}))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_file
    for page in pages:
        page.close()
    assert trouble == []
