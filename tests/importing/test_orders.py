"""Discounts and totals that are booked once for a whole order."""

import pytest

from tests.support.exports import SIZES, figures, imported, offered, refusal, run

COST = f"{SIZES} --set cost=1"
# Order, day, product, quantity, price, and the order's discount. A1 then earns 22 on 4 units, and B1 13.5 on 6.
LINES = [
    (1, 2, "A1", 1, 8, 4.8),
    (1, 2, "B1", 4, 4, 4.8),
    (2, 5, "A1", 1, 8, 0),
    (2, 5, "B1", 1, 4, 0),
    (3, 8, "B1", 1, 4, 6.5),
    (3, 8, "A1", 2, 8, 6.5),
]
RIGHT = {"A1": (4, (6.4 + 8 + 10.8) / 4 - 1), "B1": (6, (12.8 + 4 + 2.7) / 6 - 1)}


def orders(header, on_later_lines):
    rows = [
        f"{order},2026-03-0{day},{code},{units},{price},{on_later_lines if at % 2 and on_later_lines != '=' else off}"
        for at, (order, day, code, units, price, off) in enumerate(LINES)
    ]
    return "\n".join([f"Order ID,Date,SKU,Qty,Price,{header}", *rows])


@pytest.mark.parametrize(
    ("header", "on_later_lines"), [("Cart discount", "="), ("Order discount", "0"), ("Bonrabatt", ""), ("Discount", "")]
)
def test_an_orders_discount_comes_off_its_lines_by_their_value(header, on_later_lines):
    assert run(COST, orders=orders(header, on_later_lines)).stderr == ""
    assert figures() == RIGHT


def test_a_discount_that_a_few_orders_repeat_on_each_line_is_asked():
    text = orders("Discount", "=").replace("6.5", "0")
    assert offered(refusal(COST, orders=text))[0] == "--map order_discount=Discount"
    assert imported(f"{COST} --map order_discount=Discount", orders=text)["B1"] == (6, 20.8 / 6 - 1)


def test_a_lines_own_discount_stays_on_its_line():
    assert imported(COST, orders=orders("Discount amount", "0").replace("6.5", "0"))["B1"] == (6, 3)


def test_a_discount_under_an_unknown_name_is_warned_of_with_the_right_option():
    text = orders("Coupon value", "")
    option = offered(run(COST, orders=text).stderr)[0]
    assert run(f"{COST} {option}", orders=text).stderr == ""
    assert figures() == RIGHT


def test_lines_that_are_not_read_keep_their_part_of_the_discount():
    text = orders("Order discount", "")
    assert imported(f"{COST} --where SKU=A1", orders=text) == {"A1": RIGHT["A1"]}
    assert imported(COST, orders=text.replace("B1", "")) == {"A1": RIGHT["A1"]}


def test_receipt_numbers_may_start_again_each_day():
    text = orders("Order discount", "=").replace("\n2,", "\n1,").replace("\n3,", "\n1,")
    assert imported(COST, orders=text) == RIGHT


WEB_SHOP = """Name,Financial Status,Subtotal,Shipping,Taxes,Total,Discount Amount,Created at,Lineitem quantity,\
Lineitem name,Lineitem price,Lineitem sku,Lineitem discount
#1,paid,17.00,5.00,0.00,22.00,3.00,2026-03-02,1,Tea,10.00,A1,2.00
#1,,,,,,,2026-03-02,2,Jam,5.00,B1,0.00
#2,paid,10.00,5.00,0.00,10.00,5.00,2026-03-08,1,Tea,10.00,A1,0.00
#3,refunded,15.00,5.00,0.00,20.00,0.00,2026-03-08,1,Tea,10.00,A1,0.00
#3,,,,,,,2026-03-08,1,Jam,5.00,B1,0.00"""


def test_the_subtotal_shows_what_part_of_a_discount_is_for_a_line_or_for_shipping():
    right = {"A1": (2, (18 - 8 / 18) / 2 - 1), "B1": (2, (10 - 10 / 18) / 2 - 1)}
    assert run(COST, orders=WEB_SHOP).stderr.count("warning") == 1  # Of the refunded order.
    assert figures() == right
    header, *rows = WEB_SHOP.splitlines()
    assert imported(COST, orders="\n".join([header, *(rows[at] for at in (4, 1, 2, 0, 3))])) == right


def test_an_order_whose_lines_do_not_add_up_is_named():
    said = run(
        COST, orders=WEB_SHOP.replace("#2,paid,10.00,5.00,0.00,10.00,5.00", "#2,paid,7.00,5.00,0,12.00,0")
    ).stderr
    assert 'row 4: "Subtotal" is 7.00, but the lines of that order add up to 10.00' in said


@pytest.mark.parametrize(("total", "is_in_the_prices"), [("22.00", True), ("24.95", False)])
def test_an_orders_tax_is_warned_of_unless_it_comes_on_top(total, is_in_the_prices):
    text = WEB_SHOP.replace("0.00,22.00", f"2.95,{total}")
    assert ('"Taxes" is ignored' in run(COST, orders=text).stderr) == is_in_the_prices
    assert "ignored" not in run(f"{COST} --set tax_rate=21", orders=text).stderr


def test_a_branch_in_another_case_splits_no_order():
    header, *rows = orders("Order discount", "").splitlines()
    text = "\n".join([f"{header},Shop", *(f"{row},{('Mill', 'MILL')[at % 2]}" for at, row in enumerate(rows))])
    assert imported(COST, orders=text) == RIGHT


def lines_under(header, cells):
    """`cells` makes a row of a line's place, order, date, product, quantity and price."""
    rows = (cells(at, order, f"2026-03-0{day}", *rest) for at, (order, day, *rest, _) in enumerate(LINES))
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


UNDISCOUNTED = {"A1": (4, 7), "B1": (6, 3)}


def test_an_order_that_two_files_have_gets_its_discount_once():
    header, *rows = orders("Order discount", "").splitlines()
    assert imported(COST, one="\n".join([header, *rows[:4]]), two="\n".join([header, *rows])) == RIGHT


@pytest.mark.parametrize("row", ["{},,Discount,1,-{}", "{},D,Coupon 10,-1,{}", "{},99,Rabatt,1,-{}"])
def test_a_discount_in_a_row_of_its_own_comes_off_its_orders_lines(row):
    text = lines_under("Order ID,Date,SKU,Name,Qty,Price", lambda _, o, day, code, *rest: (o, day, code, code, *rest))
    said = run(COST, orders="\n".join([text, row.format("1,2026-03-02", 4.8), row.format("3,2026-03-08", 6.5)]))
    assert ("2 rows with a discount" in said.stdout, figures()) == (True, RIGHT)


def test_a_returned_product_with_such_a_word_in_its_name_is_no_discount():
    rows = "1,2026-03-02,Promo pack,3,4\n2,2026-03-08,Promo pack,-1,4\n2,2026-03-08,Tea,2,5"
    assert imported(COST, orders="Order ID,Date,Item,Qty,Price\n" + rows) == {"Promo pack": (2, 3), "Tea": (2, 4)}


@pytest.mark.parametrize(("header", "first"), [("Order discount %", "20"), ("Order discount", "20%")])
@pytest.mark.parametrize("on_later_lines", ["", "="])
def test_an_orders_discount_may_be_a_percentage(header, first, on_later_lines):
    assert imported(COST, orders=orders(header, on_later_lines).replace("4.8", first).replace("6.5", "32.5%")) == RIGHT


def test_a_column_of_discounts_may_mix_percentages_and_money():
    text = "Date,SKU,Qty,Price,Discount\n2026-03-02,A1,1,20,10%\n2026-03-04,A1,2,20,$5.00\n2026-03-08,A1,1,20,"
    assert imported(COST, till=text) == {"A1": (4, 73 / 4 - 1)}
    assert "--map discount=Discount" in refusal(COST, till=text.replace("$5.00", "5"))
    assert imported(f"{COST} --map discount=Discount", till=text.replace("$5.00", "5")) == {"A1": (4, 73 / 4 - 1)}
    assert '"$5.00" is money' in refusal(f"{COST} --map discount_pct=Discount", till=text)


def test_an_orders_total_on_each_line_is_no_lines_revenue():
    text = lines_under("Order ID,Date,SKU,Qty,Price,Total", lambda _, *cells: (*cells, (24, 12, 18)[cells[0] - 1]))
    assert '"Total" is 18.00, but the lines of that order add up to 20.00' in run(COST, orders=text).stderr
    assert figures() == UNDISCOUNTED


@pytest.mark.parametrize("is_in_the_total", [True, False])
def test_shipping_is_no_products_takings(is_in_the_total):
    def cells(at, _, day, code, units, price):
        shipping = 3 * (at % 3 == 0)
        return day, code, units, price, shipping, units * price + shipping * is_in_the_total

    assert imported(COST, till=lines_under("Date,SKU,Qty,Price,Shipping,Total", cells)) == UNDISCOUNTED


def test_a_second_price_that_grows_with_the_quantity_is_the_lines():
    text = lines_under("Date,SKU,Qty,Price,Final price", lambda *c: (*c[2:], round(0.9 * c[4] * c[5], 2)))
    assert imported(COST, till=text) == {"A1": (4, 6.2), "B1": (6, 2.6)}


@pytest.mark.parametrize("lines", [1, 2])
def test_a_lines_number_in_its_order_is_no_product_code(lines):
    text = lines_under("Item #,Order ID,Date,SKU,Qty,Price", lambda at, *cells: (at % lines + 1, *cells))
    assert imported(COST, orders=text) == UNDISCOUNTED


def test_an_id_that_numbers_the_orders_is_asked():
    text = lines_under("ID,Date,Description,Qty,Price", lambda _, *cells: cells)
    option = offered(refusal(COST, orders=text))[0]
    assert imported(f"{COST} {option}", orders=text) == UNDISCOUNTED


@pytest.mark.parametrize(("earlier", "sold"), [("2,2026-03-03,B1,1,4", 1), ("1,2026-03-02,A1,1,8", 2)])
def test_one_line_in_two_files_counts_twice_only_if_other_receipts_have_like_lines(earlier, sold):
    header, shared = "Receipt,Date,SKU,Qty,Price", "3,2026-03-05,C1,1,4"
    one = [header, "1,2026-03-02,A1,1,8", earlier, shared]
    two = [header, shared, "4,2026-03-08,D1,1,8"]
    options = f"{COST} --add-up" if sold == 2 else COST
    assert "an earlier file" in run(COST, status=0 if sold == 1 else 2, one="\n".join(one), two="\n".join(two)).stderr
    assert imported(options, one="\n".join(one), two="\n".join(two))["C1"] == (sold, 3)
