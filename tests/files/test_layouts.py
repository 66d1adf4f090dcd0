import pytest

import beamlib as bl
from beamlib.files.user_tables.read_and_write import read_table, users_csv
from facts import says
from files.samples import BODY, CLEAN, FRAME, HEADER, USERS

BARE = CLEAN.replace(",", " | ").replace("\n", "\n:-- | --: | --- | - | -\n", 1)
MARKDOWN = "".join(f"| {line} |\n" for line in BARE.splitlines())
WIDE = str.maketrans("0123456789.,", "０１２３４５６７８９．，")


@pytest.mark.parametrize(
    "text",
    [
        MARKDOWN,
        BARE,
        f"## Users\n\n{MARKDOWN}".replace("VR headset", "**VR headset**").replace(" 12", r" \$12"),
        f"```markdown\n{MARKDOWN}```\n",
        f"Here is the table:\n\n```csv\n{CLEAN}```",
        f"~~~\r\n{CLEAN}~~~\r\n",
        MARKDOWN.replace("|", "│").replace("-", "─"),
        CLEAN.replace(",", "|"),
        CLEAN.translate(WIDE),
        CLEAN.replace(",2,", ",$2,"),
    ],
)
def test_tables_as_people_paste_them(text):
    assert read_table(text.encode()) == (USERS, [])


def test_a_bar_in_a_markdown_name():
    assert bl.read_users(MARKDOWN.replace("VR headset", r"A\|B"))[1].name == "A|B"


@pytest.mark.parametrize(
    ("text", "facts"),
    [
        (f"{MARKDOWN}\nAll are made up.", ["Row 8", "outside"]),
        (f"```\n{CLEAN}```\nMore,.1,.5,1,1", ["below", "not read", "'More"]),
        (f"{HEADER}\n,1/slot,0-1,$,$/packet\n{BODY}", ["Row 2 ('1/slot"]),
        (f"{HEADER}\nUnits,[-],[-],EUR,EUR\n{BODY}", ["Row 2", "read as", "header"]),
        (f"{HEADER}\n,a,d,P,q\n{BODY}", ["Row 2", "read as", "header"]),
        (
            f"Name,Arrival,Success,Beam,Holding\n,rate,rate,cost,cost\n{BODY}",
            ["Row 2", "read as", "header"],
        ),
        (f"name,Chances,,Costs,\n,arrival,success,beam,holding\n{BODY}", ["Row 1 ("]),
        (f"Lab 3\nexponent,3\n{CLEAN}", ["Row 2", "above", "not read", "'exponent, 3'"]),
        (f"Early,.1,.5,1,1\n{CLEAN}", ["Row 1", "above", "header"]),
        (FRAME.set_axis([1, 3, 2, 2]).to_csv(), ["column 1", "no heading", "'1'", "row 2"]),
        (FRAME.set_axis([1, 2, 3, 4]).to_csv(), ["column 1", "no heading"]),
        (CLEAN + "Total,.86,3,9.5,25.5", ["Row 6", "'Total'", "skipped"]),
        (CLEAN + "Grand total:,86%,,,", ["skipped"]),
        (CLEAN + "合計,.86,3,9.5,25.5", ["skipped"]),
        (CLEAN + "Average,.215,.75,2.38,6.38", ["skipped"]),
        (CLEAN + ",.86,3,9.5,25.5", ["skipped"]),
        (
            CLEAN.replace("Sensor", "Subtotal,.5,.85,4.5,11.5\nSensor"),
            ["Row 4", "'Subtotal'", "skipped"],
        ),
        (CLEAN.replace(",", ";").replace("2.5", "2.500"), ["'2.500'", "row 3", "as a decimal"]),
    ],
    ids=lambda value: "".join(value)[:20],
)
def test_nothing_is_left_out_or_guessed_without_a_notice(text, facts):
    users, notices = read_table(text.encode())
    assert users == USERS
    assert any(says(notice, *facts) for notice in notices)


def test_a_units_row_can_say_percent():
    users, _ = read_table(b"a,d,P,q\n%,%,$,$\n0.5,90,1,2")
    assert users == [bl.User(0.005, 0.9, 1, 2)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a;d;P;q\n25%;90%;1.000;2.500", "write 1000 or 1.*\n.*write 2500 or 2.5"),
        (f"{HEADER}\nDrone,high,low,?,?\n{BODY}", r"Row 2 \('Drone'\), Arrival"),
        (f"{HEADER}\nDrone,,,,\n{BODY}", "cell.*empty"),
        (FRAME.T.to_csv(), "Transpose"),
        (HEADER + ",x" * 2_000, "too many columns"),
        (CLEAN + "x" * 200_000, "Row 6 .*cell.*over.*characters"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_told_is_refused(text, cause):
    with pytest.raises(bl.InputError, match=cause):
        read_table(text.encode())


def test_a_user_named_total_is_kept():
    users, [notice] = read_table(CLEAN.replace("Video call", "Total").encode())
    assert [user.name for user in users[2:]] == ["Sensor hub", "Total"]
    assert says(notice, "Row 5", "'Total'", "as a user")
    adding_up = [bl.User(0.1, 0.3, 1, 2)] * 2 + [bl.User(0.2, 0.6, 2, 4, 4, name="Total")]
    assert read_table(users_csv(adding_up)) == (adding_up, [])


def test_a_total_does_not_count_towards_the_limit():
    assert len(read_table(f"{HEADER}\n{BODY * 250}Total,215,,,".encode())[0]) == 1000
