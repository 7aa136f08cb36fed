"""The script that Streamlit runs."""

# The processes that fit sites import this file too, and need none of the dashboard.
if __name__ == "__main__":
    from dashboard import navigation

    navigation.show()
