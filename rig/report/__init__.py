"""Reports: results as text, HTML, JUnit and VCD."""
