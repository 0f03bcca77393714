import io
import stat
import unicodedata
import zipfile

import pytest

from qteach.classroom.course import CourseError
from qteach.classroom.intake import archive
from qteach.classroom.intake.archive import list_source
from qteach.classroom.intake.layouts import sort_by_student
from tests.classroom.handing_in import download

LAYOUTS = {
    "canvas": (
        [
            "ødegårdzoë_101_9001_hw_2_1.ipynb",
            "王芳_LATE_102_9002_hw_2026-03-01-10-00-00_a.ipynb",
            "x_y_103_text.html",
        ],
        {"101": "ødegårdzoë", "102": "王芳", "103": "x_y"},
    ),
    "moodle": (
        [
            "Zoë Ødegård_11_assignsubmission_file_/hw.ipynb",
            "王芳_12_assignsubmission_file/sub/hw.ipynb",
            "A_B_13_assignsubmission_file_hw_1_2_3.ipynb",
        ],
        {"11": "Zoë Ødegård", "12": "王芳", "13": "A_B"},
    ),
    "blackboard": (
        [
            "HW_4_ab_12_attempt_2026-03-01-10-00-00_hw.ipynb",
            "HW_4_cd34_attempt_2026-03-01-11-00-00_hw.ipynb",
            "HW_4_cd34_attempt_2026-03-01-11-00-00.txt",
        ],
        {"ab_12": "", "cd34": ""},
    ),
    "blackboard, translated": (
        [
            "Taak 4_ab_poging_2026-03-01-10-00-00_hw.ipynb",
            "Taak 4_cd_poging_2026-03-01-11-00-00.txt",
        ],
        {"ab": "", "cd": ""},
    ),
    "moodle's teams": (
        ["Crew A_7_assignsubmission_file/hw.ipynb", "Default group_assignsubmission_file/hw.ipynb"],
        {"7": "Crew A", "Default group": "Default group"},
    ),
    "brightspace": (
        [
            "201-77 - Zoë Ødegård-Li - Sep 20, 2026 935 PM/hw.ipynb",
            "202-77 - 王芳 - 20 September, 2026 1035 AM - hw.ipynb",
            "index.html",
        ],
        {"201": "Zoë Ødegård-Li", "202": "王芳"},
    ),
    "plain": (
        [
            "007.ipynb",
            "007 (1).ipynb",
            "a.b.ipynb.txt",
            "s_1_04_excavator.ipynb",
            "Zoë/x.ipynb",
            "idle/",
        ],
        {"007": "", "a.b": "", "s_1_04_excavator": "", "Zoë": "", "idle": ""},
    ),
    "one student": (["s1/04_excavator/04_excavator.ipynb"], {"s1": ""}),
}


def students_in(source):
    return {student.id: student for student in sort_by_student(list_source(source))}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_is_recognised_in_a_zip_in_a_wrapping_folder_and_unpacked(layout, tmp_path):
    names, expected = LAYOUTS[layout]
    clutter = {"__MACOSX/._hw.ipynb": b"x", ".DS_Store": b"x"}
    for wrapper in ("", "download/") if len(expected) > 1 else ("",):
        files = {unicodedata.normalize("NFD", wrapper + name): b"" for name in names}
        source = download(tmp_path, files | clutter)
        zipfile.ZipFile(source).extractall(tmp_path / f"unpacked{len(wrapper)}")
        for each in (source, tmp_path / f"unpacked{len(wrapper)}"):
            assert {id: s.name for id, s in students_in(each).items()} == expected


def test_attempts_are_ordered_by_the_clock_and_not_by_the_alphabet(tmp_path):
    times = [
        "Sep 9, 2026 935 AM",
        "Sep 9, 2026 1205 PM",
        "Sep 9, 2026 101 PM",
        "Oct 1, 2026 1201 AM",
    ]
    source = download(tmp_path, {f"1-2 - A B - {time}/hw.ipynb": b"" for time in times})
    orders = [attempt.order for attempt in students_in(source)["1"].attempts]
    assert orders == sorted(set(orders)) and len(orders) == 4


def test_a_receipt_settles_a_username_with_an_underscore(tmp_path):
    name = "HW_4_ab_12_attempt_2026-03-01-10-00-00.txt"
    (student,) = students_in(download(tmp_path, {name: b"Name: A B (ab_12)\n"})).values()
    assert (student.id, student.name) == ("ab_12", "A B")


def test_utf8_names_without_the_flag_are_read(tmp_path):
    source = download(tmp_path, {"ZoXX.ipynb": b""})
    source.write_bytes(source.read_bytes().replace(b"ZoXX", "Zoë".encode()))
    assert list(students_in(source)) == ["Zoë"]


def test_ids_are_safe_as_folders_and_stay_apart(tmp_path):
    ids = list(students_in(download(tmp_path, {"a*.ipynb": b"", "a?.ipynb": b"", "...ipynb": b""})))
    assert len(ids) == 3 and not any(set("*?") & set(id) or id.startswith(".") for id in ids)


@pytest.mark.parametrize("path", ["../x.ipynb", "a/../../x", "/etc/x", "C:/x", "a\\..\\..\\x"])
def test_a_path_that_points_outside_is_refused_by_name(tmp_path, path):
    with pytest.raises(CourseError, match=r"submissions\.zip is refused: the path .*x.* outside"):
        list_source(download(tmp_path, {"ok.ipynb": b"", path: b""}))


def test_a_link_is_refused_by_name(tmp_path):
    link, buffer = zipfile.ZipInfo("s1/hw.ipynb"), io.BytesIO()
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    with zipfile.ZipFile(buffer, "w") as file:
        file.writestr(link, "../../secret")
    (tmp_path / "a.zip").write_bytes(buffer.getvalue())
    with pytest.raises(CourseError, match=r"s1/hw\.ipynb is a link"):
        list_source(tmp_path / "a.zip")
    (tmp_path / "class").mkdir()
    (tmp_path / "class/s1.ipynb").symlink_to(tmp_path / "a.zip")
    with pytest.raises(CourseError, match=r"s1\.ipynb links to outside"):
        list_source(tmp_path / "class")


@pytest.mark.parametrize(
    ("limit", "message"), [("MAX_ENTRIES", "50,000"), ("MAX_UNPACKED", "2 GB")]
)
def test_an_archive_past_a_limit_is_refused(tmp_path, monkeypatch, limit, message):
    monkeypatch.setattr(archive, limit, 2)
    with pytest.raises(CourseError, match=f"submissions.zip is refused: .*{message}"):
        list_source(download(tmp_path, dict.fromkeys("abc", b"x")))


def test_a_download_that_was_cut_short_says_so(tmp_path):
    source = download(tmp_path, {"a.ipynb": b"x"})
    source.write_bytes(source.read_bytes()[:40])
    with pytest.raises(CourseError, match="not a zip file, or is cut short"):
        list_source(source)
