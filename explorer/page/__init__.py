"""What all tabs share on the page: the sidebar, the equation, widgets, plots and styles."""
