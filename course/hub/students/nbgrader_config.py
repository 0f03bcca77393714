"""For a student's Assignment List and Validate button."""

from pathlib import Path

c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "qteach"
c.Exchange.root = str(Path(__file__).resolve().parents[2] / "exchange")
c.Exchange.assignment_dir = str(Path.home() / "assignments")
c.KernelManager.transport_encryption = "required"
