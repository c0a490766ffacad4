"""Panel runs this once for each visitor."""

from explorer.app import create_page

# Panel's Location parses the query too, and a value such as ² would stop the page.
create_page().servable(title="exactdrift", location=False)
