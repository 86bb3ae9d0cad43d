"""All traffic on a bus as a text file, and a bus that plays such a file back."""
