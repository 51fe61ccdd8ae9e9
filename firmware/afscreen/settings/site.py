"""Where the device works."""

from afscreen.records.base import Name
from afscreen.settings.table import Table


class SiteSettings(Table, frozen=True):
    """A patient's code means one patient within a site. Devices with no site share one."""

    name: Name = ""
    bed: Name = ""  # What the central station calls this device's monitor sessions.
