from datetime import datetime

import pytest

from apsa_cli.files.workbooks import workbook_bytes
from tests.support.commands import apsa
from tests.support.exports import SIZES, figures, imported, offered, refusal, run

PROFIT = f"{SIZES} --set unit_profit=1"


def sales(header, *moments):
    """28 units for each moment."""
    return "\n".join([f"{header};SKU;Sold", *(f"{moment};A1;28" for moment in moments)])


def days_of(text, options=""):
    run(f"{PROFIT} {options}", till=text)
    return pytest.approx(7 * 28 * text.count("A1") / figures()["A1"].expected[0])


@pytest.mark.parametrize(
    ("header", "moments", "days"),
    [
        ("Date", ["2026-03-15", "2026-03-02"], 14),
        ("Date", ["2026-03-02"], 1),
        ("Date", ["02/03/2026", "15/03/2026"], 14),
        ("Date", ["3/2/2026", "3/15/2026"], 14),
        ("Date", ["02-03-26", "15-03-26"], 14),
        ("Date", ["01.06.2026", "10.06.2026"], 10),
        ("Date", ["01.06.2026 14.30", "10.06.2026 09.05"], 10),
        ("Date", ["2026-03-02T23:59:59.123+01:00", "2026-03-15T00:00:01Z"], 14),
        ("Date", ["Mon Mar 2 10:00:00 CET 2026", "Sun Mar 15 10:00:00 CET 2026"], 14),
        ("Date", ["2. März 2026", "15 de marzo de 2026", "3 mrt 2026", "March 4th, 2026", "05-Mar-26"], 14),
        ("Date", ["20260302", "20260315"], 14),
        ("Date", ["20260302235959", "20260315000001"], 14),
        ("Date", ["46083", "46096"], 14),
        ("Giorno", ["02/03/2026", "15/03/2026"], 14),
        ("Week", ["101", "104"], 28),
        ("Week", ["51", "52", "1", "2"], 28),
        ("Week", ["202552", "202602"], 21),
        ("Period", ["2026-W52", "2027-W01"], 21),
        ("KW;Jahr", ["52;2025", "1;2026"], 14),
        ("Week ending", ["07/03/2026", "14/03/2026"], 14),
        ("FISCAL_WEEK_END", ["2026-03-07", "2026-03-14"], 14),
        ("Month", ["2026-01", "2026-02"], 59),
        ("Month", ["December", "January"], 2 * 30.4375),
        ("Year;Month", ["2024;2"], 29),
        ("Year;Month;Day", ["2026;2;27", "2026;3;2"], 4),
        ("Day;Month", ["30;12", "2;1"], 4),
        ("Week", ["101.0", "104.0"], 28),
        ("Week", ["2552", "2601"], 14),
        ("Date", ["2026-03-02 10:00 Europe/London"], 1),
        ("Day", ["1", "10"], 10),
        ("From;To", ["2026-03-01;2026-03-28"], 28),
    ],
)
def test_the_period_runs_from_the_first_day_to_the_last(header, moments, days):
    assert days_of(sales(header, *moments)) == days


def test_the_order_of_day_and_month_is_asked_where_both_fit():
    text = sales("Date", "01/03/2026", "05/03/2026")
    assert offered(refusal(PROFIT, till=text)) == ["--dates dmy", "--dates mdy"]
    assert (days_of(text, "--dates dmy"), days_of(text, "--dates mdy")) == (5, 121)


def test_another_branchs_rows_settle_the_order_too():
    text = sales("Date;Branch", "01/03/2026;A", "05/03/2026;A") + "\n25/03/2026;B;B1;1"
    assert days_of(text, "--where Branch=A") == 5


@pytest.mark.parametrize(
    ("moments", "cause"),
    [
        (["13/03/2026", "03/14/2026"], "day and month in different orders"),
        (["13/03/2026", "14/03/2026", "31/02/2026"], 'row 4, column Date: "31/02/2026" is no date'),
        (["10-Mar", "11-Mar"], '"10-Mar" is no date'),
        (["Mar-10", "Mar-11"], "no run of months"),
        (["soon", "later"], '"soon" is no date'),
        (["26/03/02", "26/03/15"], "--dates ymd"),
    ],
)
def test_dates_that_cannot_be_trusted(moments, cause):
    assert cause in refusal(PROFIT, till=sales("Date", *moments))


def test_dates_that_a_spreadsheet_has_half_converted(tmp_path):
    rows = [("Date", "SKU", "Sold"), (datetime(2026, 2, 3), "A1", 1), ("15/03/2026", "A1", 1)]
    (tmp_path / "till.xlsx").write_bytes(workbook_bytes({"till": rows}))
    assert "swapped" in apsa("import", "till.xlsx", "--out", "store", *PROFIT.split(), status=2).stderr


@pytest.mark.parametrize(
    ("moments", "warning"),
    [
        (["2026-03-02", "2026-03-09", "2026-03-16"], "add --map week=Date"),
        (["2026-01-01", "2026-02-01", "2026-03-01"], "add --map month=Date"),
        (["2016-03-02", "2026-03-03", "2026-03-05"], "nothing was sold for 3652 days from 2016-03-03"),
    ],
)
def test_dates_that_may_mean_something_else(moments, warning):
    assert warning in run(PROFIT, till=sales("Date", *moments)).stderr


@pytest.mark.parametrize(
    ("text", "options", "demand"),
    [
        ("SKU,Sold\nA1,28", "", 28),
        ("SKU,Sold\nA1,28", "--period 14", 14),
        ("SKU,Daily demand\nA1,28", "--period 14", 196),
        ("SKU,Sold (4 weeks),Date\nA1,28,2020-01-01", "", 7),
        ("SKU,Sold\nA1,28", "--map 'demand (per 2 weeks)=Sold'", 14),
        ("Zeitraum: 01.06.2026 - 14.06.2026\nGedruckt am 20.06.2026\nSKU,Sold\nA1,28", "", 14),
        ("Printed on 20.06.2026\nSKU,Sold\nA1,28", "", 28),
        ("SKU,wk 14,wk 15,wk 16,Total\nA1,10,,11,21", "", 7),
        ("SKU,Sold Jan 2026,Sold Feb 2026\nA1,29,30", "", 7),
        ("SKU,2026-03-02,2026-03-03\nA1,1,3", "", 14),
        ("SKU,2026-03-02,2026-03-09\nA1,1,3", "", 2),
        ("SKU,Week 1,Week 2,Week 3,Week 4\nA1,1,3,,", "", 2),
        ("SKU,W/E 09/03,W/E 16/03\nA1,1,3", "", 2),
        ("SKU,Mon,Tue,Wed,Thu,Fri,Sat,Sun\nA1,1,3,0,0,0,0,1", "", 5),
        (",Week 10,,Week 11,\nSKU,Qty,Value,Qty,Value\nA1,1,2.5,3,7.5", "", 2),
        ("SKU,Week 10,,Week 11,\n,Qty,Value,Qty,Value\nA1,1,2.5,3,7.5", "", 2),
        ("Sales 01.03. - 14.03.2026, printed 02.04.2026\nSKU;Sold\nA1;28", "", 14),
        ("Month,SKU,Units per week\n2026-01,A1,6\n2026-02,A1,8", "", 7),
        ("Date,SKU,Sold\n2026-03-31,A1,28", "--period 28", 7),
        ("Date,SKU,Sold\nn/a,A1,28", "", 28),
    ],
)
def test_sales_without_a_column_of_dates(text, options, demand):
    assert imported(f"{PROFIT} {options}", sales=text) == {"A1": (demand, 1)}


def test_a_filter_on_products_leaves_the_period_as_it_is():
    text = "Date,SKU,Sold,Department\n2026-03-02,A1,1,Food\n2026-03-10,B1,4,Toys\n2026-03-15,A1,1,Food"
    assert imported(f"{PROFIT} --where Department=Toys", till=text) == {"B1": (2, 1)}


def test_weeks_in_two_files_run_past_new_year():
    assert imported(PROFIT, old=sales("Week", 51, 52), new=sales("Week", 1, 2)) == {"A1": (28, 1)}


def test_a_period_that_runs_backward_is_refused():
    assert "runs backward" in refusal(PROFIT, till=sales("From;To", "2026-03-28;2026-03-01"))


def test_an_assumed_week_is_a_warning():
    assert "add --period DAYS" in run(PROFIT, sales="SKU,Sold\nA1,28").stderr
    assert "February 2026, add --period 28" in run(PROFIT, sales="Sales February 2026\nSKU,Sold\nA1,28").stderr


def test_files_that_follow_each_other_share_one_period():
    header = "Date,SKU,Qty,Price,Unit cost\n"
    march = header + "2026-03-18,A1,1,4,1\n2026-03-31,A1,1,4,1\n2026-03-20,B1,4,2,1"
    april = header + "2026-04-01,A1,1,2,1\n2026-04-14,A1,5,2,1"
    assert imported(march=march, april=april) == {"A1": (2, 1.5), "B1": (1, 1)}
