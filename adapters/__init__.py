"""The outside world as rows and events: files, workbooks, HTTP, SQL and vessel feeds; and exports."""
