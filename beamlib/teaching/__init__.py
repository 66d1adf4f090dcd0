"""The lesson, the arms, the game and the replay. None of it needs Streamlit."""
