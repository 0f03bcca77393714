"""What is handed out: the website, the slides and the students' copy, with no answer in them."""
