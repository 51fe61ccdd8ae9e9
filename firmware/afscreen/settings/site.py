"""Where the device works."""

from afscreen.settings.table import Table
from afscreen.system.text import Name


class SiteSettings(Table, frozen=True):
    """A patient's code means one patient within a site. Devices with no site share one."""

    name: Name = ""
    bed: Name = ""  # What the central station calls this device's monitor sessions.
