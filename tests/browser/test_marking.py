"""Marking written answers, as a lecturer does it."""

import base64
import io
import os
import shutil
from urllib.parse import urlsplit

import pytest
from nbformat import v4
from PIL import Image
from playwright.sync_api import expect

from qteach.classroom.course import Course
from qteach.classroom.grading.batch import Options, grade
from qteach.classroom.grading.gradebook import open_book
from tests.browser.jupyter import CHROMIUM, browsing, serving
from tests.classroom.handing_in import cell_of, download, work

NAME = "04_excavator"
HOSTILE = """\
**Bunching** costs $\\frac{1}{5}$ of the output. ![sketch](attachment:sketch.png)

<script>window.ran = 1</script> <img src=x onerror="window.ran = 1"> [go](javascript:window.ran=1)
![far](/api/status) $\\text{<img src=x onerror="window.ran = 1">}$"""


@pytest.fixture(scope="module")
def graded(pristine_course, template, tmp_path_factory):
    folder = tmp_path_factory.mktemp("marking")
    course = Course(shutil.copytree(pristine_course, folder / "course"))
    handed_in = {
        "ada": work(template, "s7001", explain="The trucks bunch."),
        "bob": work(template, "s7002", explain="Somebody is slacking."),
        "eve": work(template, "s7003", explain=HOSTILE),
    }
    Image.new("RGB", (30, 20)).save(picture := io.BytesIO(), "png")
    sketch = {"image/png": base64.b64encode(picture.getvalue()).decode()}
    cell_of(handed_in["eve"], "explain").attachments = {"sketch.png": sketch}
    handed_in["eve"].cells.insert(3, v4.new_code_cell("print('<b>my', 6 * 7, STUDENT_ID)"))
    files = {f"{student}.ipynb": notebook for student, notebook in handed_in.items()}
    grade(course, NAME, download(folder, files), Options())
    return course


@pytest.fixture(scope="module")
def address(graded, tmp_path_factory):
    with serving(graded.root, tmp_path_factory.mktemp("jupyter")) as lab:
        yield urlsplit(lab)._replace(path=f"/qteach/mark/{NAME}").geturl()


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None and not os.environ.get("CI"):
        pytest.skip("No Chromium is installed; QTEACH_CHROMIUM can name one.")
    with browsing() as page:
        yield page.context.browser


@pytest.fixture
def tabs(browser, graded):
    """A fresh browser profile, and a class that nobody has marked."""
    shutil.rmtree(graded.records / "marking", ignore_errors=True)
    with open_book(graded) as book:
        for student in ("ada", "bob", "eve"):
            given = book.gradebook.find_grade("explain", NAME, NAME, student)
            given.manual_score, given.needs_manual_grade = None, True
            book.gradebook.find_comment("explain", NAME, NAME, student).manual_comment = None
        book.gradebook.db.commit()
    with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
        errors = []
        context.on("weberror", lambda error: errors.append(error.error))
        yield context
    assert not [error for error in errors if "/qteach/static/" in error.stack]


def visit(tabs, address, student=None):
    page = tabs.new_page()
    page.goto(f"{address}&student={student}" if student else address)
    expect(page.locator("#place")).to_contain_text("Answer")
    return page


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
        expect(page.locator("main")).to_have_js_property("inert", False)


def stored(page, course):
    """The marks and comments in the gradebook, once the page says that they are there."""
    expect(page.locator("#saving")).to_have_text("All saved")
    with open_book(course) as book:
        marks = book.marks(NAME)
    return {who: (m.scores["explain"], m.comments.get("explain")) for who, m in marks.items()}


def ticks(page):
    return [line.get_attribute("aria-checked") for line in page.locator("#lines button").all()]


def test_an_answer_takes_at_most_four_keys_and_reopening_resumes(tabs, address, graded):
    page = visit(tabs, address)
    press(page, "1", "Shift+Digit2", "3", "Enter")
    press(page, "0", "Enter")
    expect(page.locator("#progress")).to_have_text("2 of 3 marked")
    assert {score for score, _ in stored(page, graded).values()} == {2.5, 0, None}
    page.close()

    page = visit(tabs, address)
    expect(page.locator("#place")).to_have_text("Answer 3 of 3")
    press(page, "a", "Enter")
    expect(page.locator("#notice")).to_contain_text("Every answer is marked")
    press(page, "ArrowRight")
    assert ticks(page) == ["true", "mixed", "true"]
    press(page, "x")
    assert {score for score, _ in stored(page, graded).values()} == {None, 0, 3}


def test_any_mark_can_be_typed_but_none_above_the_maximum(tabs, address, graded):
    page = visit(tabs, address, "ada")
    press(page, "m", *"1,75", "Escape", "m", *"25", "Enter")
    expect(page.locator("#notice")).to_have_text("“25” is no mark from 0 to 3.")
    assert stored(page, graded)["ada"] == (1.75, None)


def test_a_kept_comment_is_one_key_for_the_next_student(tabs, address, graded):
    page = visit(tabs, address, "ada")
    press(page, "c", *"Say <b>why", "Escape", "s")
    expect(page.locator("#comments .choice")).to_contain_text("Say <b>why")
    assert stored(page, graded)["ada"] == (None, "Say <b>why")
    page = visit(tabs, address, "bob")
    press(page, "2", "q")
    assert stored(page, graded)["bob"] == (1, "Say <b>why")
    press(page, "q")
    assert stored(page, graded)["bob"] == (1, None)


def test_formgrader_shows_our_mark_and_we_show_its_change(tabs, address, graded):
    page = visit(tabs, address, "ada")
    press(page, "1", "2", "c", *"Good", "Escape")
    assert stored(page, graded)["ada"] == (2, "Good")
    with open_book(graded) as book:
        submission = book.gradebook.find_submission_notebook(NAME, NAME, "ada").id
    formgrader = tabs.new_page()
    formgrader.goto(
        urlsplit(address)._replace(path=f"/formgrader/submissions/{submission}/").geturl()
    )
    expect(formgrader.locator("input#explain")).to_have_value("2")
    expect(formgrader.locator("#explain-comment")).to_have_value("Good")
    with formgrader.expect_response("**/api/grade/*"):
        formgrader.locator("input#explain").fill("0.5")
        formgrader.keyboard.press("Tab")

    page.evaluate("dispatchEvent(new Event('focus'))")  # A headless tab never loses the focus.
    expect(page.locator("#score")).to_have_value("0.5")
    assert ticks(page) == ["false"] * 3


def test_formgrader_forgets_what_it_read_before_we_changed_it(tabs, address, graded):
    with open_book(graded) as book:
        submission = book.gradebook.find_submission_notebook(NAME, NAME, "ada").id
    formgrader, page = tabs.new_page(), visit(tabs, address, "ada")
    for comment in ("One", "Two", "Three"):  # Python's collector may clear its memory by chance.
        page.locator("#comment").fill(comment)
        assert stored(page, graded)["ada"][1] == comment
        formgrader.goto(
            urlsplit(address)._replace(path=f"/formgrader/submissions/{submission}/").geturl()
        )
        expect(formgrader.locator("#explain-comment")).to_have_value(comment, timeout=20_000)


@pytest.mark.parametrize(("key", "score"), [("g", 1), ("h", 3)])
def test_a_second_tab_asks_before_it_overwrites(tabs, address, graded, key, score):
    first, second = visit(tabs, address, "bob"), visit(tabs, address, "bob")
    press(first, "1")
    assert stored(first, graded)["bob"] == (1, None)
    press(second, "a")
    expect(second.locator("#conflict")).to_contain_text("The gradebook has the mark 1")
    assert stored(first, graded)["bob"] == (1, None)
    press(second, key)
    expect(second.locator("#score")).to_have_value(str(score))
    assert stored(second, graded)["bob"] == (score, None)


def test_a_failed_save_is_shown_and_survives_a_closed_tab(tabs, address, graded):
    page = visit(tabs, address, "ada")

    def lose_the_reply(route):
        route.fetch()
        route.abort()

    tabs.route("**/answers/*", lambda route: route.abort())
    page.route("**/answers/*", lose_the_reply, times=1)
    press(page, "3")
    expect(page.locator("#failure")).to_contain_text("Not saved")
    press(page, "c", *"Half a thou")
    page.close()
    tabs.unroute("**/answers/*")

    page = visit(tabs, address, "ada")
    expect(page.locator("#comment")).to_have_value("Half a thou")
    assert stored(page, graded)["ada"] == (1, "Half a thou")


def test_a_students_text_stays_text_and_has_no_name_until_asked(tabs, address):
    asked = []
    tabs.on("request", lambda request: asked.append(urlsplit(request.url).path))
    page = visit(tabs, address, "eve")
    answer = page.locator("#answer")
    expect(answer.locator("strong")).to_have_text("Bunching")
    expect(answer.locator("math mfrac")).to_be_visible()
    expect(answer.locator("img")).to_have_js_property("naturalWidth", 30)
    expect(answer).to_contain_text("script>window.ran = 1")
    assert answer.locator("script, [onerror], [href]").count() == 0
    assert page.evaluate("window.ran") is None
    assert all(path.startswith("/qteach/") for path in asked)

    press(page, "d")
    expect(page.get_by_text("<b>my 42 (hidden)")).to_be_visible()
    assert "s7003" not in page.content() and "eve" not in page.url and "token" not in page.url
    press(page, "n")
    expect(page.locator("#student")).to_have_text("(eve)")


def test_the_page_wants_the_token_and_a_save_the_xsrf_cookie(tabs, address, graded):
    page_url = address.partition("?")[0]
    assert "/login" in tabs.request.get(page_url).url
    assert tabs.request.get(f"{page_url}/answers").status == 403
    policy = tabs.request.get(address).headers["content-security-policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    comment = {"question": "explain", "text": "Forged", "keep": True}
    assert tabs.request.get(f"{page_url}/answers").status == 200
    assert tabs.request.put(f"{page_url}/comments", data=comment).status == 403
    assert not (graded.records / "marking").exists()


def test_an_assignment_without_submissions_says_so(tabs, address):
    page = tabs.new_page()
    page.goto(address.replace(NAME, "2"))
    expect(page.locator("#failure")).to_contain_text("Nothing is graded for 02_mm1 yet")
