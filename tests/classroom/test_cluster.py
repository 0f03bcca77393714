import psutil
from distributed import LocalCluster

from qteach.classroom.course import Course
from qteach.classroom.grading.batch import Options, grade
from tests.classroom.handing_in import TIME_AVERAGE, download, sheet, work


def test_a_cluster_finishes_the_class_after_a_worker_is_killed(small_course, template, tmp_path):
    slips = [None, TIME_AVERAGE] * 3
    files = {f"s{i}.ipynb": work(template, f"s{i}", slip) for i, slip in enumerate(slips)}
    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path / "dask"}
    with LocalCluster(n_workers=2, threads_per_worker=1, scheduler_port=0, **local) as cluster:
        victims = [psutil.Process(cluster.workers[0].pid)]

        def kill_one_midway(done, total):
            if done == 1 and victims:
                victims.pop().kill()

        options = Options(scheduler=cluster.scheduler_address)
        source = download(tmp_path, files)
        grade(Course(small_course), "04_excavator", source, options, progress=kill_one_midway)
    assert victims == []
    assert [row["score"] for row in sheet(small_course).values()] == ["17", "15"] * 3
