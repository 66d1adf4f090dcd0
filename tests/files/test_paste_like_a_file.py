"""The same text gives the same users, whether it is pasted or opened."""

import pytest

from beamlib.files.user_tables.cell_checks import users_of
from beamlib.files.user_tables.pasting import paste
from beamlib.files.user_tables.read_and_write import read_table
from facts import says

HEADER = "name\tarrival\tsuccess\tbeam_cost\tholding\n"
USERS = "Ann\t0.1\t0.5\t1\t2\nBo\t0.2\t0.4\t3\t4\n"
TOTAL = "Total\t0.3\t0.9\t4\t6\n"


def pasted(text):
    rows, notice = paste([], text, 0, 0, in_editor=False)
    return users_of(dict(enumerate(rows, 1))), notice


@pytest.mark.parametrize(
    "text",
    [
        HEADER + USERS + TOTAL,
        HEADER + USERS + "Average\t0.15\t0.45\t2\t3\n",
        HEADER + "text\tper slot\tper slot\t(cost)\t(cost)\n" + USERS,
        HEADER + "\t%\t%\t\t\nAnn\t10\t50\t1\t2\nBo\t20\t40\t3\t4\n",
        "name\tarrival\tsuccess\tCosts\t\n\t\t\tbeam\tholding\n" + USERS,
    ],
)
def test_totals_units_and_headers_of_two_rows(text):
    users, notices = read_table(text.encode())
    assert users == read_table((HEADER + USERS).encode())[0]
    assert pasted(text)[0] == users
    assert notices[0] in pasted(text)[1]


def test_a_total_is_skipped_without_a_header_too():
    users, notice = pasted(USERS + TOTAL)
    assert [user.name for user in users] == ["Ann", "Bo"]
    assert says(notice, "'Total'", "skipped")


def test_a_user_called_total_stays_if_it_is_no_sum():
    assert pasted(HEADER + USERS + "Total\t0.01\t0.3\t9\t9\n")[0][2].name == "Total"
