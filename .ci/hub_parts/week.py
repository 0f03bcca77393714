"""One week of the course, step by step. The lecturer and the two students are made up."""

import re
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from hub_parts.guide import ROOT
from qteach.classroom.course import Course
from qteach.classroom.grading.demo import answered
from qteach.classroom.intake.template import Template

NAME = "04_excavator"
SLIP = {"p * np.arange(len(p))[::-1]": "p"}  # Costs 2 of the 17 automatic points.
COMMENT = "Well <b>seen</b>."


def formgrader(lecturer):
    lecturer.choose("Nbgrader", "Formgrader")
    return lecturer.lab.frame_locator("#formgrader iframe")


def hand_out(lecturer, guide):
    """The due date is an hour past, so the work comes late."""
    lecturer.choose("File", "New", "Terminal")
    expect(lecturer.lab.locator(".xterm-screen")).to_be_visible()
    assert f"with {NAME}" in lecturer.type(guide.next("release"))
    frame = formgrader(lecturer)
    row = frame.locator("tr", has_text=NAME)
    expect(row).to_contain_text("released")
    row.locator(".edit a").click()
    due = f"{datetime.now(UTC) - timedelta(hours=1):%Y-%m-%dT%H:%M}"
    frame.locator(".modal-duedate").fill(due)
    frame.locator(".modal-timezone").fill("+0000")
    frame.get_by_role("button", name="Save").click()
    expect(row).to_contain_text(due.replace("T", " "))
    expect(frame.locator(".modal-backdrop")).to_have_count(0)
    row.scroll_into_view_if_needed()
    lecturer.picture("formgrader-assignments")


def read_a_lecture(student):
    student.open("lectures", "00_start.ipynb")
    expect(student.lab.locator("#jp-main-statusbar")).to_contain_text("| Idle")
    student.choose("Run", "Run All Cells")
    expect(student.lab.locator(".jp-OutputArea .widget-slider")).to_have_count(1)
    student.picture("student-lecture")
    assert (student.account.home / "lectures/data/orders.csv").is_file()


def fetch(student):
    items = student.menu("Nbgrader")
    expect(items).to_have_text(["Assignment List"])
    student.picture("student-menu")
    items.click()
    expect(student.lab.get_by_title("Nbgrader Create Assignment")).to_have_count(0)
    assert student.request(f"{student.server}/formgrader").status == 404
    released = student.lab.locator("#released_assignments_list")
    expect(released.get_by_role("button")).to_have_count(1)
    released.get_by_role("button", name="Fetch").click()
    expect(student.lab.locator("#fetched_assignments_list")).to_contain_text(NAME)


def answer(student, typed_id, slips=None, more=""):
    """Saved as JupyterLab saves it. `more` is code at the end of the first answer."""
    address = f"{student.server}/api/contents/assignments/{NAME}/{NAME}.ipynb"
    notebook = student.request(address).json()["content"]
    right = answered(Template.load(Course(ROOT), NAME), typed_id, slips)
    for cell, filled in zip(notebook["cells"], right.cells, strict=True):
        if "NotImplementedError()" in cell["source"] and cell["cell_type"] == "code":
            filled.source, more = f"{filled.source}\n{more}", ""
        cell["source"] = filled.source
    assert student.request(address, "PUT", {"type": "notebook", "content": notebook}).ok


def validate(student, verdict):
    fetched = student.lab.locator("#fetched_assignments_list")
    if not fetched.get_by_role("button", name="Validate").is_visible():
        fetched.get_by_text(NAME).first.click()
    fetched.get_by_role("button", name="Validate").click()
    expect(student.lab.locator(".jp-Dialog")).to_contain_text(verdict)
    student.picture("student-validate")
    student.lab.locator(".jp-Dialog").get_by_role("button", name="OK").click()


def submit(student, count=1):
    student.lab.locator("#fetched_assignments_list").get_by_role("button", name="Submit").click()
    expect(student.lab.locator("#submitted_assignments_list")).to_contain_text(
        re.compile(f"(.*? UTC){{{count}}}", re.S)
    )


def grade(lecturer, guide, points):
    """`points` are by student. Returns the class report, and what the command said."""
    said = lecturer.type(guide.next("grade"))
    assert "2 submissions: 2 graded." in said and "1 to look at" in said, said
    report = lecturer.tab(re.search(r"Class report: (\S+)", said)[1])
    for student, marks in points.items():
        row = report.locator("tr", has_text=student.name).last
        expect(row).to_have_text(re.compile(f"^{re.escape(student.name)}{marks}Late"))
    lecturer.picture("report", report)
    for link, text in [
        (student.name, f"{marks} of 20 points"),
        ("Open in formgrader", "Submission"),
    ]:
        report.get_by_role("link", name=link).first.click()
        expect(report.locator("body")).to_contain_text(text)
        report.go_back()
    file = lecturer.tab(report.get_by_role("link", name="File as handed in").get_attribute("href"))
    expect(file.locator(".jp-Notebook")).to_contain_text("STUDENT_ID")
    file.close()
    return report, said


def mark(lecturer, guide, report):
    address = re.search(r"http\S+", lecturer.type(guide.next("mark")))[0]
    lecturer.picture("terminal")
    report.get_by_role("link", name="Mark them").click()
    expect(report).to_have_url(address)
    for done in (1, 2):
        expect(report.locator("#score")).to_have_value("")
        expect(report.locator("#answer")).not_to_be_empty()
        report.keyboard.press("a")
        report.locator("#comment").fill(COMMENT)
        expect(report.locator("#progress")).to_contain_text(f"{done} of 2")
        expect(report.locator("#saving")).to_have_text("All saved")
        lecturer.picture("marking", report)
        report.keyboard.press("Control+Enter")
    report.close()


def look_in_formgrader(lecturer):
    frame = formgrader(lecturer)
    frame.get_by_role("link", name="Manual Grading").click()
    frame.get_by_role("link", name=NAME).click()
    expect(frame.locator(".breadcrumb .active")).to_have_text(NAME)
    frame.locator("#main-table").get_by_role("link", name=NAME).click()
    frame.get_by_role("link", name="Submission #1").click()
    expect(frame.locator("#explain-comment")).to_have_value(COMMENT)
    lecturer.picture("formgrader-submission")


def give_back(lecturer, guide):
    assert "2 pages can be fetched" in lecturer.type(guide.next("feedback"))


def read_feedback(student, points):
    student.choose("Nbgrader", "Assignment List")
    submitted = student.lab.locator("#submitted_assignments_list")
    submitted.get_by_role("button", name="Fetch Feedback").first.click()
    submitted.get_by_text("view feedback").click()
    student.picture("student-list")
    student.lab.locator(".jp-DirListing-itemText", has_text=f"{NAME}.html").dblclick()
    page = student.lab.frame_locator(".jp-HTMLViewer iframe").locator("body")
    for text in (f"For {student.name}", f"{points} of 20 points", "Handed in late", COMMENT):
        expect(page).to_contain_text(text)
    student.picture("student-feedback")
