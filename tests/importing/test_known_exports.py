"""The headers of common tills and web shops, some of them shortened, over made-up rows.

In each, the product T1 sells 4 a week at a profit of 1.
"""

# ruff: noqa: E501

import pytest

from tests.support.exports import SIZES, articles, figures, imported, run

COSTS = "SKU,Cost price\nT1,2"
SOLD = "SKU,Units sold per week\nT1,4"
SALES = {
    "Square items": """
        Date,Time,Time Zone,Category,Item,Qty,Price Point Name,SKU,Modifiers Applied,Gross Sales,Discounts,Net Sales,Tax,Transaction ID,Event Type,Location,Unit,Count
        2026-03-02,12:59:30,London,Tea,Tea,4.0,Regular,T1,,£12.40,£0.00,£12.40,£2.48,a,Payment,Main,ea,4
        2026-03-09,12:59:30,London,Tea,Tea,-1.0,Regular,T1,,-£3.10,£0.00,-£3.10,-£0.62,b,Refund,Main,ea,-1
        2026-03-15,12:59:30,London,Tea,Tea,5.0,Regular,T1,,£15.50,-£0.80,£14.70,£2.94,c,Payment,Main,ea,5""",
    "Square summary": """
        Item Name,Item Variation,SKU,Category,Items Sold,Product Sales,Items Refunded,Refunds,Discounts & Comps,Net Sales,Tax,Gross Sales,Units Sold
        Tea,Regular,T1,Tea,5,£15.50,1,-£3.10,-£0.40,£12.00,£2.40,£14.40,5""",
    "Loyverse summary": """
        Item name,SKU,Category,Items sold,Gross sales,Items refunded,Refunds,Discounts,Net sales,Cost of goods,Gross profit,Margin,Taxes
        Tea,T1,Tea,5.000,15.50,1.000,3.10,0.40,12.00,8.00,4.00,33.33%,0.00""",
    "Loyverse receipts": """
        Date,Receipt number,Receipt type,Category,SKU,Item,Variant,Modifiers applied,Quantity,Gross sales,Discounts,Net sales,Cost of goods,Gross profit,Taxes,POS,Store,Cashier name,Status
        3/2/26 12:16 PM,1-1,Sale,Tea,T1,Tea,,,4.000,12.00,0.00,12.00,8.00,4.00,0.00,POS 1,Main,Owner,Closed
        3/3/26 1:16 PM,1-2,Sale,Tea,T1,Tea,,,9.000,27.00,0.00,27.00,18.00,9.00,0.00,POS 1,Main,Owner,Cancelled
        3/4/26 1:16 PM,1-3,Refund,Tea,T1,Tea,,,1.000,-3.00,0.00,-3.00,-2.00,-1.00,0.00,POS 1,Main,Owner,Closed
        3/15/26 9:16 AM,1-4,Sale,Tea,T1,Tea,,,5.000,15.00,0.00,15.00,10.00,5.00,0.00,POS 1,Main,Owner,Closed""",
    "SumUp, French": """
        Date,Type,Réf. transaction,Moyen de paiement,Quantité,Description,Catégorie,SKU,Devise,Prix avant réduction,Réduction,Prix (TTC),Prix (HT),TVA,Taux de TVA,Compte
        1 juin 2026 09:59,Vente,a,Carte,2,Thé,Thé,T1,EUR,"7,20","0,00","7,20","6,00","1,20",20 %,x
        2 juin 2026 09:59,Remboursement,a,Carte,1,Thé,Thé,T1,EUR,"3,60","0,00","3,60","3,00","0,60",20 %,x
        14 juin 2026 10:15,Vente,b,Carte,7,Thé,Thé,T1,EUR,"25,20","0,00","25,20","21,00","4,20",20 %,x""",
    "SumUp, German": """
        Datum,Typ,Transaktionsnummer,Zahlungsmethode,Menge,Beschreibung,Währung,Preis vor Rabatt,Rabatt,Preis (brutto),Preis (netto),Steuer,Steuersatz,Konto
        "01.06.2026, 09:59",Verkauf,a,Bar,2,T1,EUR,6.42,0,6.42,6.00,0.42,7%,x
        "14.06.2026, 10:15",Verkauf,b,Bar,6,T1,EUR,19.26,0,19.26,18.00,1.26,7%,x""",
    "Toast": """
        Location,Order Id,Order #,Sent Date,Order Date,Item Id,SKU,PLU,Menu Item,Menu Group,Sales Category,Gross Price,Discount,Net Price,Qty,Tax,Void?,Deferred
        Main,1,1,10/1/26 5:18 PM,10/1/26 5:18 PM,400,T1,,Tea,Tea,Drinks,9.00,0.00,9.00,3,0.81,False,False
        Main,2,2,10/8/26 5:18 PM,10/8/26 5:18 PM,400,T1,,Tea,Tea,Drinks,3.00,0.00,3.00,1,0.27,True,False
        Main,3,3,10/14/26 5:18 PM,10/14/26 5:18 PM,400,T1,,Tea,Tea,Drinks,15.00,0.00,15.00,5,1.35,False,False""",
    "Odoo": """
        Order Lines/Order Ref,Order Lines/Order Ref/Date,Order Lines/Product/Internal Reference,Order Lines/Product/Name,Order Lines/Quantity,Order Lines/Subtotal w/o Tax,Order Lines/Subtotal
        Shop/1,2026-03-02 10:00:00,T1,Tea,3,9.00,10.89
        Shop/2,2026-03-15 10:00:00,T1,Tea,5,15.00,18.15""",
    "Shopify orders": """
        Name,Financial Status,Paid at,Currency,Subtotal,Shipping,Taxes,Total,Discount Amount,Created at,Lineitem quantity,Lineitem name,Lineitem price,Lineitem sku,Cancelled at,Id,Lineitem discount
        #1001,paid,,EUR,14.00,4.90,0,18.90,0,2026-03-02 10:00:00 +0100,1,Mug,5.00,M1,,11,0.00
        #1001,,,,,,,,,2026-03-02 10:00:00 +0100,3,Tea,3.00,T1,,,0.00
        #1002,refunded,,EUR,11.00,4.90,0,15.90,0,2026-03-04 10:00:00 +0100,1,Mug,5.00,M1,,12,0.00
        #1002,,,,,,,,,2026-03-04 10:00:00 +0100,2,Tea,3.00,T1,,,0.00
        #1003,paid,,EUR,3.00,4.90,0,7.90,0,2026-03-05 10:00:00 +0100,1,Tea,3.00,T1,2026-03-06 09:00:00 +0100,13,0.00
        #1004,paid,,EUR,15.00,4.90,0,19.90,0,2026-03-15 10:00:00 +0100,5,Tea,3.20,T1,,14,1.00""",
    "Shopify sales by variant": """
        Product title,Product variant title,Product variant SKU,Net items sold,Gross sales,Discounts,Returns,Net sales,Taxes,Total sales
        Tea,Default Title,T1,4,16,-1,-3,12,2.4,14.4""",
    "WooCommerce analytics": """
        Product title,SKU,Items sold,N. Revenue,Orders,Category,Variations,Status,Stock
        Tea,T1,4,12.00,3,Tea,0,N/A,N/A""",
    "WooCommerce orders": """
        Order Number,Order Status,Order Date,Cart Discount Amount,Order Subtotal Amount,Order Total Amount,SKU,Item #,Item Name,Quantity (- Refund),Item Cost
        51,Completed,2026-03-02 09:08,1.50,10.50,13.00,T1,1,Tea,3,3.00
        52,Processing,2026-03-15 10:31,2.50,17.50,19.00,T1,1,Tea,5,3.00""",
    "Etsy": """
        Sale Date,Item Name,Quantity,Price,Discount Amount,Order Shipping,Order Sales Tax,Item Total,Currency,Transaction ID,Listing ID,Date Paid,Order ID,Order Type,SKU
        08/01/26,Tea,3,3.00,0.00,4.00,0.50,9.00,USD,1,77,08/01/2026,5,online,T1
        08/14/26,Tea,5,3.00,0.00,4.00,0.80,15.00,USD,2,77,08/14/2026,6,online,T1""",
}
PRODUCTS = {
    "Square": """
        Token,Item Name,Variation Name,SKU,Description,Reporting Category,GTIN,Item Type,Weight (lb),Price,Online Sale Price,Default Unit Cost,Current Quantity Main
        X9,Tea,Regular,T1,A fine leaf,Drinks,,Physical good,0.2,3.00,2.50,2.00,40""",
    "Loyverse": """
        Handle,SKU,Name,Category,Sold by weight,Option 1 name,Option 1 value,Cost,Barcode,Quantity of included item,Track stock,Price [Main],In stock [Main]
        tea,T0,Tea,Drinks,N,Size,Small,1.00,,,Y,2.00,7
        tea,T1,,,N,,Large,2.00,,,Y,3.00,9""",
    "SumUp": """
        Item name,Variations,Price,Cost price,Regular price (before sale),Tax rate (%),Unit,Track inventory? (Yes/No),Quantity,Low stock threshold,SKU,Category
        Tea,,3.00,2.00,3.50,0,each,Yes,40,5,T1,Drinks""",
    "Lightspeed R-Series": """
        "System ID","UPC","EAN","Custom SKU","Manufact. SKU","Item","Qty.","Price","Tax","Brand","Department","MSRP","Tax Class","Default Cost","Category"
        "210000000001","","","T1","","Tea","40","€3","Yes","","","3.50","Item","2.00","Drinks\"""",
    "Lightspeed X-Series": """
        id,handle,sku,composite_quantity,name,description,product_category,weight,length,width,height,dimensions_unit,supply_price,retail_price,supplier_code,track_inventory,inventory_Main
        0a-1,tea,T1,,Tea,<p>Leaf</p>,Drinks,0.2,5,10,8,CM,2,3,S-7,1,40""",
    "Lightspeed eCom": """
        Visible;Brand;NL_Title_Short;NL_Variant;Price;Price_Old;Price_Cost;Price_Unit;Stock_Level;Article_Code;EAN;SKU;Size_X;NL_Category_1
        Y;;Tea;Default;3.00;3.50;2.00;30.00;40;T1;;;10;Drinks""",
    "Shopify": """
        Title,URL handle,Description,Vendor,Product category,Type,Status,SKU,Barcode,Option1 name,Option1 value,Price,Compare-at price,Cost per item,Inventory quantity,Weight value (grams)
        Tea,tea,Leaf,Us,Food > Tea,Drinks,active,T0,,Size,Small,2.00,,1.00,3,50
        ,tea,,,,,,T1,,,Large,3.00,3.50,2.00,4,100
        ,tea,,,,,,,,,,,,,,""",
    "WooCommerce": """
        ID,Type,SKU,Name,Published,Visibility in catalog,Description,Stock,Length (cm),Width (cm),Sale price,Regular price,Categories,Parent,Position,Cost of goods
        10,variable,T,Tea,1,visible,Leaf,,5,10,,,Drinks,,0,
        11,variation,T1,Tea,1,visible,,9,,,2.50,3,,id:10,1,2""",
    "WooCommerce, French": """
        ID,Type,UGS,Nom,Publié,Visibilité dans le catalogue,Stock,Largeur (cm),Tarif promo,Tarif régulier,Catégories,Parent,Coût
        10,simple,T1,Tea,1,visible,9,10,,"3,0",Drinks,,2""",
    "PrestaShop": """
        Product ID;Active (0/1);Name *;Categories (x,y,z...);Price tax excluded;Tax rules ID;Wholesale price;Discount amount;Reference #;Supplier reference #;EAN13;Width;Quantity;Minimal quantity
        1;1;Tea;Drinks;3;1;2;;T1;S-7;;10;40;1""",
    "Magento": """
        sku,store_view_code,product_type,categories,name,description,weight,price,special_price,cost,qty,out_of_stock_qty
        T1,,simple,Drinks,Tea,Leaf,0.2,3.0000,,2.0000,40,0""",
    "BigCommerce": """
        Item,ID,Name,Type,SKU,Current Stock,Price,Cost Price,Retail Price,Sale Price,Categories,Bin Picking Number,UPC/EAN,Width
        Product,7,Tea,physical,T1,40,3.00,2.00,3.50,0.00,Drinks,,,10
        Image,8,,,,,,,,,,,,""",
    "Wix": """
        handleId,fieldType,name,description,collection,sku,price,surcharge,discountMode,discountValue,inventory,weight,cost
        p1,Product,Tea,Leaf,Drinks,T1,3,,PERCENT,0,InStock,0.2,2""",
    "Shopware": """
        id;parent_id;product_number;active;stock;name;price_net;price_gross;purchase_prices_net;purchase_prices_gross;tax_rate;categories
        0a1;;T1;1;40;Tea;3;3.57;2;2.38;19;Drinks""",
    "JTL": """
        Artikelnummer;GTIN;Artikelname;Brutto-VK;Netto-VK;UVP;Durchschnittlicher Einkaufspreis (netto);Steuersatz in %;Auf Lager;Warengruppe;Breite
        T1;;Tea;3,21;3,00;3,49;2,00;7;40;Drinks;10""",
}


@pytest.mark.parametrize("system", SALES)
def test_sales(system):
    assert imported(sales=SALES[system], costs=COSTS)["T1"] == (4, 1)


@pytest.mark.parametrize("system", PRODUCTS)
def test_product_lists(system):
    run(products=PRODUCTS[system], sales=SOLD)
    assert figures()["T1"] == (4, 1)
    assert (articles()["T1"].description, articles()["T1"].group) == ("Tea", "Drinks")
    assert "T" not in articles()


def test_clover_writes_a_row_for_each_unit():
    header = "Line Item Date,Item ID,Item SKU,Order ID,Item Name,Per Unit Quantity,Item Revenue,Total Discount,Item Total,Tax Amount,Refunded"
    rows = [
        f"{day:02}-Mar-2026 02:44 AM EST,X,T1,{day},Tea,,3.10,-0.10,3.00,0.27,{day == 3}" for day in (*range(2, 10), 15)
    ]
    assert imported(f"{SIZES} --set quantity=1", sales="\n".join([header, *rows]), costs=COSTS) == {"T1": (4, 1)}


def test_a_german_tills_audit_export_has_gross_prices():
    lines = """
        Z_KASSE_ID;Z_ERSTELLUNG;Z_NR;BON_ID;POS_ZEILE;ARTIKELTEXT;GV_TYP;P_STORNO;ART_NR;WARENGR;MENGE;FAKTOR;STK_BR
        K1;2026-03-02T20:00:00+01:00;1;1;1;Tee;Umsatz;0;T1;Tee;3,000;1,000;3,21
        K1;2026-03-15T20:00:00+01:00;2;2;1;Tee;Umsatz;1;T1;Tee;2,000;1,000;3,21
        K1;2026-03-15T20:00:00+01:00;2;3;1;Tee;Umsatz;0;T1;Tee;5,000;1,000;3,21"""
    assert "has tax in it" in run(sales=lines, costs=COSTS).stderr
    assert imported(f"{SIZES} --set tax_rate=7", sales=lines, costs=COSTS) == {"T1": (4, 1)}
