"""Drawing a PDF's page with PDFium. All but `request` runs in a worker process."""
