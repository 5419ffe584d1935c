"""What the Streamlit pages share: layout, the address, the job queue, and the parts of a result."""
