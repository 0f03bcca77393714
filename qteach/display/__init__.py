"""Everything that a reader sees: figures, tables, widgets and quizzes."""
