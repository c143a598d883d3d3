openapi: 3.0.3
info:
  title: Tillhook
  version: "1"
  description: >-
    Ids are strings, and amounts are integers of minor units. Lists run from newest to oldest. Answers may gain members.
    A list refuses a parameter that looks like a filter and is none. It names any other in the header Tillhook-Ignored-Parameters.
servers: [{url: /api/v1}]
security: [{token: []}]
paths:
  /charges:
    get:
      summary: List charges
      operationId: listCharges
      description: For cashier, support, bookkeeper, manager, admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/connection_id"
        - $ref: "#/components/parameters/branch_id"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/kind"
        - {name: sale_id, in: query, description: The attempts of one sale., schema: {type: string}}
        - {name: link_id, in: query, description: The codes that one pay link has made., schema: {type: string}}
        - $ref: "#/components/parameters/state"
        - $ref: "#/components/parameters/attention"
        - $ref: "#/components/parameters/order_id"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/ChargeList"}}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Make a charge
      operationId: makeCharge
      description: For cashier, manager, admin.
      parameters:
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/NewCharge"}}}}
      responses:
        "201": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Charge"}}}}
        default: {$ref: "#/components/responses/Error"}
  /charges/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: Read a charge
      operationId: readCharge
      description: For cashier, support, bookkeeper, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Charge"}}}}
        default: {$ref: "#/components/responses/Error"}
  /charges/{id}/cancel:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Cancel a charge
      operationId: cancelCharge
      description: For cashier, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Charge"}}}}
        default: {$ref: "#/components/responses/Error"}
  /charges/{id}/simulate:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Play the customer, in the demo or on a Safefy test connection
      operationId: simulateCustomer
      description: For cashier, manager, admin.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Play"}}}}
      responses:
        "202": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Charge"}}}}
        default: {$ref: "#/components/responses/Error"}
  /charges/{id}/payments/{payment}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}, {name: payment, in: path, required: true, schema: {type: string}}]
    post:
      summary: Attach a payment on a static code
      operationId: attachPaymentOnStaticCode
      description: For cashier, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Charge"}}}}
        default: {$ref: "#/components/responses/Error"}
    delete:
      summary: Detach a payment
      operationId: detachPayment
      description: For cashier, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Charge"}}}}
        default: {$ref: "#/components/responses/Error"}
  /links:
    get:
      summary: List pay links
      operationId: listLinks
      description: For cashier, support, bookkeeper, manager, admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/connection_id"
        - $ref: "#/components/parameters/branch_id"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/state"
        - $ref: "#/components/parameters/order_id"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/LinkList"}}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Make a pay link
      operationId: makeLink
      description: For cashier, manager, admin.
      parameters:
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/NewLink"}}}}
      responses:
        "201": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Link"}}}}
        default: {$ref: "#/components/responses/Error"}
  /links/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: Read a pay link
      operationId: readLink
      description: For cashier, support, bookkeeper, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Link"}}}}
        default: {$ref: "#/components/responses/Error"}
  /links/{id}/cancel:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Cancel a pay link
      operationId: cancelLink
      description: For cashier, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Link"}}}}
        default: {$ref: "#/components/responses/Error"}
  /bank-accounts:
    get:
      summary: List bank accounts
      operationId: listBankAccounts
      description: For support, bookkeeper, admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/branch_id"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/BankAccountList"}}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Add a bank account
      operationId: addBankAccount
      description: For support, bookkeeper, admin.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/NewBankAccount"}}}}
      responses:
        "201": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/BankAccount"}}}}
        default: {$ref: "#/components/responses/Error"}
  /bank-accounts/{id}/statements:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Import a statement, in CSV, XLSX or OFX
      operationId: importStatement
      description: For support, bookkeeper, admin.
      parameters:
        - {name: date_order, in: query, schema: {type: string, enum: [dmy, mdy, ymd]}}
        - {name: fees, in: query, schema: {type: string, enum: [apart, included], description: Whether a fee came off besides its row's amount.}}
        - {name: decimal_mark, in: query, schema: {type: string, enum: [point, comma]}}
        - {name: encoding, in: query, schema: {type: string, enum: [utf-8, windows-1252, windows-1256, utf-16le, utf-16be]}}
        - name: counts
          in: query
          style: deepObject
          description: Whether the rows with a status, a heading or a text moved money, as counts[Reverted]=no.
          schema: {type: object, additionalProperties: {type: string, enum: ["yes", "no"]}}
        - name: unsigned
          in: query
          description: The way that an amount with no sign goes. Where rows have marks, give one for each instead, as unsigned[Sent]=out.
          schema: {type: string, enum: [in, out]}
        - {name: date_column, in: query, schema: {type: string, description: "A heading, or a number from 1."}}
        - {name: text_column, in: query, schema: {type: string, description: "A heading, or a number from 1."}}
        - {name: amount_column, in: query, schema: {type: string, description: "A heading, or a number from 1."}}
        - {name: debit_column, in: query, schema: {type: string, description: "A heading, or a number from 1."}}
        - {name: credit_column, in: query, schema: {type: string, description: "A heading, or a number from 1."}}
        - {name: sign_column, in: query, schema: {type: string, description: "A heading, a number from 1, or none."}}
        - {name: balance_column, in: query, schema: {type: string, description: "A heading, a number from 1, or none."}}
        - {name: status_column, in: query, schema: {type: string, description: "A heading, a number from 1, or none."}}
        - {name: fee_column, in: query, schema: {type: string, description: "A heading, a number from 1, or none."}}
        - {name: reference_column, in: query, schema: {type: string, description: "A heading, a number from 1, or none."}}
      requestBody: {required: true, content: {application/octet-stream: {schema: {type: string, format: binary}}}}
      responses:
        "201": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Statement"}}}}
        default: {$ref: "#/components/responses/Error"}
  /bank-accounts/{id}/lines:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: List an account's lines, the latest day first
      operationId: listBankLines
      description: For support, bookkeeper, admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/branch_id"
        - {name: show, in: query, schema: {type: string, enum: [ours, other_credits]}}
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/BankLineList"}}}}
        default: {$ref: "#/components/responses/Error"}
  /statements/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    delete:
      summary: Undo an import
      operationId: undoImport
      description: For support, bookkeeper, admin.
      responses:
        "204": {description: Done}
        default: {$ref: "#/components/responses/Error"}
  /exports/month.csv:
    get:
      summary: Export a month, from takings to the bank
      operationId: exportMonth
      description: For support, bookkeeper, manager, admin.
      parameters:
        - {name: month, in: query, schema: {type: string, description: "As 2026-01. This month by default."}}
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/branch_id"
      responses:
        "200": {description: Done, content: {text/csv: {}}}
        default: {$ref: "#/components/responses/Error"}
  /exports/journal.csv:
    get:
      summary: Export a month as debits and credits, by day
      operationId: exportJournal
      description: For support, bookkeeper, manager, admin.
      parameters:
        - {name: month, in: query, schema: {type: string, description: "As 2026-01. This month by default."}}
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/branch_id"
      responses:
        "200": {description: Done, content: {text/csv: {}}}
        default: {$ref: "#/components/responses/Error"}
  /exports/bank-accounts/{id}/lines.csv:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: Export an account's lines
      operationId: exportBankLines
      description: For support, bookkeeper, admin.
      parameters:
        - {name: show, in: query, schema: {type: string, enum: [ours, other_credits]}}
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/branch_id"
      responses:
        "200": {description: Done, content: {text/csv: {}}}
        default: {$ref: "#/components/responses/Error"}
  /screens:
    get:
      summary: List screens
      operationId: listScreens
      description: For cashier, manager, admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/branch_id"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/ScreenList"}}}}
        default: {$ref: "#/components/responses/Error"}
  /payments:
    get:
      summary: List payments
      operationId: listPayments
      description: For cashier, support, bookkeeper, manager, admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/connection_id"
        - $ref: "#/components/parameters/branch_id"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/state"
        - $ref: "#/components/parameters/currency"
        - $ref: "#/components/parameters/provider_ref"
        - $ref: "#/components/parameters/attention"
        - $ref: "#/components/parameters/moved"
        - $ref: "#/components/parameters/settlement_ref"
        - $ref: "#/components/parameters/connection_ids"
        - $ref: "#/components/parameters/order_id"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/PaymentList"}}}}
        default: {$ref: "#/components/responses/Error"}
  /payments/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: Read a payment
      operationId: readPayment
      description: For cashier, support, bookkeeper, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Payment"}}}}
        default: {$ref: "#/components/responses/Error"}
  /payments/{id}/check:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Check a payment with its provider
      operationId: checkPaymentWithItsProvider
      description: For support, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Finding"}}}}
        default: {$ref: "#/components/responses/Error"}
  /payments/{id}/refund:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Refund a settled Raast payment
      operationId: refundSettledRaastPayment
      description: For manager, admin.
      parameters:
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/NewRefund"}}}}
      responses:
        "201": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/RefundMade"}}}}
        default: {$ref: "#/components/responses/Error"}
  /refunds:
    get:
      summary: List refunds
      operationId: listRefunds
      description: For support, bookkeeper, manager, admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/connection_id"
        - $ref: "#/components/parameters/branch_id"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/state"
        - $ref: "#/components/parameters/currency"
        - $ref: "#/components/parameters/provider_ref"
        - $ref: "#/components/parameters/attention"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/RefundList"}}}}
        default: {$ref: "#/components/responses/Error"}
  /refunds/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: Read a refund
      operationId: readRefund
      description: For support, bookkeeper, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Refund"}}}}
        default: {$ref: "#/components/responses/Error"}
  /refunds/{id}/check:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Check a refund with its provider
      operationId: checkRefundWithItsProvider
      description: For support, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Finding"}}}}
        default: {$ref: "#/components/responses/Error"}
  /settlements:
    get:
      summary: List settlements
      operationId: listSettlements
      description: For support, bookkeeper, manager, admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/connection_id"
        - $ref: "#/components/parameters/branch_id"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/state"
        - $ref: "#/components/parameters/currency"
        - $ref: "#/components/parameters/provider_ref"
        - $ref: "#/components/parameters/attention"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/SettlementList"}}}}
        default: {$ref: "#/components/responses/Error"}
  /settlements/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: Read a settlement
      operationId: readSettlement
      description: For support, bookkeeper, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Settlement"}}}}
        default: {$ref: "#/components/responses/Error"}
  /cashouts:
    get:
      summary: List cashouts
      operationId: listCashouts
      description: For support, bookkeeper, manager, admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/connection_id"
        - $ref: "#/components/parameters/branch_id"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/state"
        - $ref: "#/components/parameters/currency"
        - $ref: "#/components/parameters/provider_ref"
        - $ref: "#/components/parameters/attention"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/CashoutList"}}}}
        default: {$ref: "#/components/responses/Error"}
  /cashouts/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: Read a cashout
      operationId: readCashout
      description: For support, bookkeeper, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Cashout"}}}}
        default: {$ref: "#/components/responses/Error"}
  /cashouts/{id}/check:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Check a cashout with its provider
      operationId: checkCashoutWithItsProvider
      description: For support, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Finding"}}}}
        default: {$ref: "#/components/responses/Error"}
  /totals:
    get:
      summary: Add up payments
      operationId: addUpPayments
      description: For support, bookkeeper, manager, admin.
      parameters:
        - $ref: "#/components/parameters/connection_id"
        - $ref: "#/components/parameters/branch_id"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/state"
        - $ref: "#/components/parameters/currency"
        - $ref: "#/components/parameters/provider_ref"
        - $ref: "#/components/parameters/attention"
        - $ref: "#/components/parameters/order_id"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/TotalList"}}}}
        default: {$ref: "#/components/responses/Error"}
  /exports/payments.csv:
    get:
      summary: Export payments
      operationId: exportPayments
      description: For support, bookkeeper, manager, admin.
      parameters:
        - $ref: "#/components/parameters/connection_id"
        - $ref: "#/components/parameters/branch_id"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/state"
        - $ref: "#/components/parameters/currency"
        - $ref: "#/components/parameters/provider_ref"
        - $ref: "#/components/parameters/attention"
        - $ref: "#/components/parameters/moved"
        - $ref: "#/components/parameters/settlement_ref"
        - $ref: "#/components/parameters/connection_ids"
        - $ref: "#/components/parameters/order_id"
        - $ref: "#/components/parameters/format"
        - {name: rows, in: query, schema: {type: string, enum: [payments, counted], description: "With counted and a moved filter, the file is the cash book, whose rows add up to the money that moved."}}
      responses:
        "200": {description: The file, content: {text/csv: {}}}
        default: {$ref: "#/components/responses/Error"}
  /exports/money.csv:
    get:
      summary: Export the cash book
      operationId: exportMoney
      description: For support, bookkeeper, manager, admin.
      parameters:
        - $ref: "#/components/parameters/connection_id"
        - $ref: "#/components/parameters/branch_id"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/state"
        - $ref: "#/components/parameters/currency"
        - $ref: "#/components/parameters/provider_ref"
        - $ref: "#/components/parameters/attention"
        - $ref: "#/components/parameters/moved"
        - $ref: "#/components/parameters/settlement_ref"
        - $ref: "#/components/parameters/connection_ids"
        - $ref: "#/components/parameters/order_id"
        - $ref: "#/components/parameters/format"
      responses:
        "200": {description: The file, content: {text/csv: {}}}
        default: {$ref: "#/components/responses/Error"}
  /exports/refunds.csv:
    get:
      summary: Export refunds
      operationId: exportRefunds
      description: For support, bookkeeper, manager, admin.
      parameters:
        - $ref: "#/components/parameters/connection_id"
        - $ref: "#/components/parameters/branch_id"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/state"
        - $ref: "#/components/parameters/currency"
        - $ref: "#/components/parameters/provider_ref"
        - $ref: "#/components/parameters/attention"
        - $ref: "#/components/parameters/format"
      responses:
        "200": {description: The file, content: {text/csv: {}}}
        default: {$ref: "#/components/responses/Error"}
  /exports/settlements.csv:
    get:
      summary: Export settlements
      operationId: exportSettlements
      description: For support, bookkeeper, manager, admin.
      parameters:
        - $ref: "#/components/parameters/connection_id"
        - $ref: "#/components/parameters/branch_id"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/state"
        - $ref: "#/components/parameters/currency"
        - $ref: "#/components/parameters/provider_ref"
        - $ref: "#/components/parameters/attention"
        - $ref: "#/components/parameters/format"
      responses:
        "200": {description: The file, content: {text/csv: {}}}
        default: {$ref: "#/components/responses/Error"}
  /exports/cashouts.csv:
    get:
      summary: Export cashouts
      operationId: exportCashouts
      description: For support, bookkeeper, manager, admin.
      parameters:
        - $ref: "#/components/parameters/connection_id"
        - $ref: "#/components/parameters/branch_id"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/state"
        - $ref: "#/components/parameters/currency"
        - $ref: "#/components/parameters/provider_ref"
        - $ref: "#/components/parameters/attention"
        - $ref: "#/components/parameters/format"
      responses:
        "200": {description: The file, content: {text/csv: {}}}
        default: {$ref: "#/components/responses/Error"}
  /exports/deliveries.csv:
    get:
      summary: Export deliveries
      operationId: exportDeliveries
      description: For support, manager, admin.
      parameters:
        - $ref: "#/components/parameters/connection_id"
        - $ref: "#/components/parameters/branch_id"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/endpoint_id"
        - $ref: "#/components/parameters/signature"
        - $ref: "#/components/parameters/outcome"
        - $ref: "#/components/parameters/origin"
        - $ref: "#/components/parameters/event_type"
        - $ref: "#/components/parameters/format"
      responses:
        "200": {description: The file, content: {text/csv: {}}}
        default: {$ref: "#/components/responses/Error"}
  /attention:
    get:
      summary: List attention items
      operationId: listAttentionItems
      description: For support, bookkeeper, manager, admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/branch_id"
        - $ref: "#/components/parameters/state"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/AttentionList"}}}}
        default: {$ref: "#/components/responses/Error"}
  /attention/{id}/close:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Close an item
      operationId: closeItem
      description: For support, manager, admin.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Closing"}}}}
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Attention"}}}}
        default: {$ref: "#/components/responses/Error"}
  /deliveries:
    get:
      summary: List deliveries
      operationId: listDeliveries
      description: For support, manager, admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/connection_id"
        - $ref: "#/components/parameters/branch_id"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/endpoint_id"
        - $ref: "#/components/parameters/signature"
        - $ref: "#/components/parameters/outcome"
        - $ref: "#/components/parameters/origin"
        - $ref: "#/components/parameters/event_type"
        - $ref: "#/components/parameters/DeliveryIDs"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/DeliveryList"}}}}
        default: {$ref: "#/components/responses/Error"}
  /deliveries/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: Read a delivery
      operationId: readDelivery
      description: For support, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Delivery"}}}}
        default: {$ref: "#/components/responses/Error"}
  /deliveries/{id}/body:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: Download the exact body
      operationId: downloadExactBody
      description: For support, manager, admin.
      responses:
        "200": {description: The file, content: {application/octet-stream: {}}}
        default: {$ref: "#/components/responses/Error"}
  /deliveries/{id}/replay:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Replay a delivery
      operationId: replayDelivery
      description: For support, manager, admin.
      responses:
        "201": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Delivery"}}}}
        default: {$ref: "#/components/responses/Error"}
  /replays:
    post:
      summary: Replay all that match
      operationId: replayAllThatMatch
      description: For support, manager, admin.
      parameters:
        - $ref: "#/components/parameters/connection_id"
        - $ref: "#/components/parameters/branch_id"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/endpoint_id"
        - $ref: "#/components/parameters/signature"
        - $ref: "#/components/parameters/outcome"
        - $ref: "#/components/parameters/origin"
        - $ref: "#/components/parameters/event_type"
        - $ref: "#/components/parameters/DeliveryIDs"
      responses:
        "202": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Replay"}}}}
        default: {$ref: "#/components/responses/Error"}
  /replays/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: Read a bulk replay
      operationId: readBulkReplay
      description: For support, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Replay"}}}}
        default: {$ref: "#/components/responses/Error"}
  /replays/{id}/cancel:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Cancel a bulk replay
      operationId: cancelBulkReplay
      description: For support, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Replay"}}}}
        default: {$ref: "#/components/responses/Error"}
  /reconciliations:
    get:
      summary: List reconciliations
      operationId: listReconciliations
      description: For support, manager, admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/connection_id"
        - $ref: "#/components/parameters/branch_id"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/ReconciliationList"}}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Start a reconciliation
      operationId: startReconciliation
      description: For support, manager, admin.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/NewReconciliation"}}}}
      responses:
        "202": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Reconciliation"}}}}
        default: {$ref: "#/components/responses/Error"}
  /reconciliations/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: Read a reconciliation
      operationId: readReconciliation
      description: For support, manager, admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Reconciliation"}}}}
        default: {$ref: "#/components/responses/Error"}
  /reconciliations/{id}/findings:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: List findings
      operationId: listFindings
      description: For support, manager, admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/FindingList"}}}}
        default: {$ref: "#/components/responses/Error"}
  /notes:
    get:
      summary: List the notes on one thing, newest first
      operationId: listNotes
      description: For support, bookkeeper, manager, admin.
      parameters:
        - {name: subject_id, in: query, required: true, schema: {type: string}}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/NoteList"}}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Add a note
      operationId: addNote
      description: For support, bookkeeper, manager, admin.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/NewNote"}}}}
      responses:
        "201": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Note"}}}}
        default: {$ref: "#/components/responses/Error"}
  /branches:
    get:
      summary: List the token's branches
      operationId: listBranches
      description: For cashier, support, bookkeeper, manager, admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/BranchList"}}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Add a branch
      operationId: addBranch
      description: For admin.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/NewBranch"}}}}
      responses:
        "201": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Branch"}}}}
        default: {$ref: "#/components/responses/Error"}
  /connections:
    get:
      summary: List connections
      operationId: listConnections
      description: For cashier, manager, admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/branch_id"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/ConnectionList"}}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Add a connection
      operationId: addConnection
      description: For admin.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/NewConnection"}}}}
      responses:
        "201": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Connection"}}}}
        default: {$ref: "#/components/responses/Error"}
  /connections/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: Read a connection
      operationId: readConnection
      description: For admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Connection"}}}}
        default: {$ref: "#/components/responses/Error"}
    patch:
      summary: Change a connection
      operationId: changeConnection
      description: For admin.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/ConnectionChange"}}}}
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Connection"}}}}
        default: {$ref: "#/components/responses/Error"}
    delete:
      summary: Delete a connection
      operationId: deleteConnection
      description: For admin.
      parameters:
        - $ref: "#/components/parameters/only_here"
      responses:
        "204": {description: Done}
        default: {$ref: "#/components/responses/Error"}
  /connections/{id}/merchants:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: List all the merchants of a connection's account
      operationId: listMerchants
      description: For admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/MerchantList"}}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Connect merchants, sharing this connection's keys and webhook
      operationId: takeMerchants
      description: For admin.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/MerchantChoice"}}}}
      responses:
        "201": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/ConnectionList"}}}}
        default: {$ref: "#/components/responses/Error"}
  /endpoints:
    get:
      summary: List endpoints
      operationId: listEndpoints
      description: For admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/connection_id"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/EndpointList"}}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Add an endpoint
      operationId: addEndpoint
      description: For admin.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/NewEndpoint"}}}}
      responses:
        "201": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Endpoint"}}}}
        default: {$ref: "#/components/responses/Error"}
  /endpoints/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: Read an endpoint
      operationId: readEndpoint
      description: For admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Endpoint"}}}}
        default: {$ref: "#/components/responses/Error"}
    patch:
      summary: Change an endpoint
      operationId: changeEndpoint
      description: For admin.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/EndpointChange"}}}}
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Endpoint"}}}}
        default: {$ref: "#/components/responses/Error"}
    delete:
      summary: Delete an endpoint
      operationId: deleteEndpoint
      description: For admin.
      parameters:
        - $ref: "#/components/parameters/only_here"
      responses:
        "204": {description: Done}
        default: {$ref: "#/components/responses/Error"}
  /endpoints/{id}/rotate:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Rotate the secret of an endpoint
      operationId: rotateSecretOfEndpoint
      description: For admin.
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Rotation"}}}}
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Endpoint"}}}}
        default: {$ref: "#/components/responses/Error"}
  /endpoints/{id}/register:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Register an endpoint at Safepay
      operationId: registerEndpointAtSafepay
      description: For admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Endpoint"}}}}
        default: {$ref: "#/components/responses/Error"}
  /destinations:
    get:
      summary: List destinations
      operationId: listDestinations
      description: For admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/DestinationList"}}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Add a destination
      operationId: addDestination
      description: For admin.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/DestinationSettings"}}}}
      responses:
        "201": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Destination"}}}}
        default: {$ref: "#/components/responses/Error"}
      callbacks:
        forwarded:
          "{$request.body#/url}":
            post:
              summary: A change of state, signed as Standard Webhooks
              security: []
              parameters:
                - {name: webhook-id, in: header, required: true, schema: {type: string}, description: The same on every attempt.}
                - {name: webhook-timestamp, in: header, required: true, schema: {type: integer}}
                - {name: webhook-signature, in: header, required: true, schema: {type: string}}
              requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Event"}}}}
              responses:
                2XX: {description: Taken. Anything else is tried again for three days.}
  /destinations/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: Read a destination
      operationId: readDestination
      description: For admin.
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Destination"}}}}
        default: {$ref: "#/components/responses/Error"}
    patch:
      summary: Change a destination
      operationId: changeDestination
      description: For admin.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/DestinationSettings"}}}}
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Destination"}}}}
        default: {$ref: "#/components/responses/Error"}
    delete:
      summary: Delete a destination
      operationId: deleteDestination
      description: For admin.
      responses:
        "204": {description: Done}
        default: {$ref: "#/components/responses/Error"}
  /destinations/{id}/rotate:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Rotate the secret of a destination
      operationId: rotateSecretOfDestination
      description: For admin.
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Rotation"}}}}
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Destination"}}}}
        default: {$ref: "#/components/responses/Error"}
  /destinations/{id}/test:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Send a test message
      operationId: sendTestMessage
      description: For admin.
      responses:
        "202": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Queued"}}}}
        default: {$ref: "#/components/responses/Error"}
  /destinations/{id}/resend:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Resend messages
      operationId: resendMessages
      description: For admin.
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Resending"}}}}
      responses:
        "202": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Queued"}}}}
        default: {$ref: "#/components/responses/Error"}
  /destinations/{id}/attempts:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: List attempts
      operationId: listAttempts
      description: For admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/order_id"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/AttemptList"}}}}
        default: {$ref: "#/components/responses/Error"}
  /events/{id}/void:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      summary: Void an event
      operationId: voidEvent
      description: For admin.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Voiding"}}}}
      responses:
        "204": {description: Done}
        default: {$ref: "#/components/responses/Error"}
  /audit:
    get:
      summary: List the audit trail
      operationId: listAuditTrail
      description: For admin.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/area"
        - $ref: "#/components/parameters/person_id"
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/ActList"}}}}
        default: {$ref: "#/components/responses/Error"}
  /exports/audit.csv:
    get:
      summary: Export the audit trail
      operationId: exportAuditTrail
      description: For admin.
      parameters:
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/period"
        - $ref: "#/components/parameters/area"
        - $ref: "#/components/parameters/person_id"
        - $ref: "#/components/parameters/format"
      responses:
        "200": {description: The file, content: {text/csv: {}}}
        default: {$ref: "#/components/responses/Error"}
  /openapi.yaml:
    get:
      summary: Read this description
      operationId: readThisDescription
      security: []
      responses:
        "200": {description: The file, content: {application/yaml: {}}}
        default: {$ref: "#/components/responses/Error"}
components:
  securitySchemes:
    token: {type: http, scheme: bearer}
  responses:
    Error: {description: "4xx for the caller's fault, 502 for a provider's, 503 for ours.", content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}}
  parameters:
    IdempotencyKey: {name: Idempotency-Key, in: header, schema: {type: string}, description: A repeat gives the first answer. With another body it is a conflict.}
    DeliveryIDs: {name: id, in: query, schema: {type: array, items: {type: string}}}
    limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 200, default: 50}}
    cursor: {name: cursor, in: query, schema: {type: string}}
    connection_id: {name: connection_id, in: query, schema: {type: string}}
    branch_id: {name: branch_id, in: query, schema: {type: string, description: "A branch's id, or none for what has no branch."}}
    mode: {name: mode, in: query, schema: {type: string, enum: [live, test]}}
    q: {name: q, in: query, schema: {type: string, description: What the search box takes.}}
    from: {name: from, in: query, schema: {type: string, description: "A day or a time, in the shop's time zone unless it has an offset. Included."}}
    to: {name: to, in: query, schema: {type: string, description: "Likewise, and included."}}
    period: {name: period, in: query, schema: {type: string, enum: [today, yesterday, 1h, 24h, 7d, 30d]}}
    endpoint_id: {name: endpoint_id, in: query, schema: {type: string}}
    signature: {name: signature, in: query, schema: {type: string, enum: [valid, unproven, invalid, missing, stale, fetched]}}
    outcome: {name: outcome, in: query, schema: {type: string, enum: [applied, duplicate, ignored, unreadable, held, confirmed, refuted, rejected]}}
    origin: {name: origin, in: query, schema: {type: string, enum: [webhook, replay, reconcile]}}
    event_type: {name: event_type, in: query, schema: {type: string}}
    moved: {name: moved, in: query, schema: {type: string, enum: [in, out, either], description: "Picks the payments on which money moved in the time given, whenever they were made."}}
    settlement_ref: {name: settlement_ref, in: query, schema: {type: string, description: "The provider's id of a settlement, or none for the payments that wait for one."}}
    order_id: {name: order_id, in: query, schema: {type: string, description: "The whole reference, letter for letter."}}
    connection_ids: {name: connection_ids, in: query, schema: {type: string, description: "Several connections' ids, with commas between."}}
    provider_ref: {name: provider_ref, in: query, schema: {type: string}}
    currency: {name: currency, in: query, schema: {type: string}}
    state: {name: state, in: query, schema: {type: string, description: "A state. Payments also take received, with_refunds and unsuccessful; attention takes open and closed."}}
    kind: {name: kind, in: query, schema: {type: string, enum: [qr, static_qr, rtp_now, rtp_later, invoice]}}
    attention: {name: attention, in: query, schema: {type: string, description: The kind of an open attention item.}}
    format: {name: format, in: query, schema: {type: string, enum: [comma, semicolon]}}
    only_here: {name: only_here, in: query, schema: {type: boolean, description: Leaves the webhook at the provider.}}
    area: {name: area, in: query, schema: {type: string, description: The part of an action before its dot.}}
    person_id: {name: person_id, in: query, schema: {type: string}}
  schemas:
    Event:
      oneOf:
        - $ref: "#/components/schemas/PaymentEvent"
        - $ref: "#/components/schemas/RefundEvent"
        - $ref: "#/components/schemas/SettlementEvent"
        - $ref: "#/components/schemas/CashoutEvent"
        - $ref: "#/components/schemas/ChargeEvent"
        - $ref: "#/components/schemas/LinkEvent"
        - $ref: "#/components/schemas/AttentionEvent"
        - $ref: "#/components/schemas/TestEvent"
    Payment:
      type: object
      required: [id, version, connection_id, provider, mode, provider_ref, state, amount, currency, fee, amounts_differ, disputed, sample, superseded, owner, occurred_at, order_id, end_to_end_id, refunded_amount, refunded_amount_known, payer_name, charge_id, branch_id, metadata]
      properties:
        id: {type: string}
        branch_id: {type: string, nullable: true}
        version: {type: integer, format: int64, description: "Rises with each change that is forwarded, by steps of any size. Keep the highest."}
        connection_id: {type: string}
        provider: {type: string}
        mode: {type: string, enum: [live, test]}
        provider_ref: {type: string}
        state: {type: string, enum: [pending, awaiting, authorized, expired, cancelled, rejected, failed, paid, settled, partially_refunded, refunded, reversed, ""], description: Empty only in a voided event.}
        amount: {type: integer, format: int64, nullable: true}
        currency: {type: string, nullable: true}
        fee: {type: integer, format: int64, nullable: true}
        amounts_differ: {type: boolean}
        sample: {type: boolean, description: Made by a test event.}
        disputed: {type: boolean, description: Reported both to have gone through and to have failed.}
        superseded: {type: boolean, description: "It is in no figure: it is a copy, or has no known owner."}
        owner: {type: string, enum: [known, waiting, unplaced, several, other_merchant, copy], description: "Unless it is known, connection_id only stands for the account that heard of it."}
        occurred_at: {type: string, format: date-time}
        order_id: {type: string, description: "Its charge's reference, or else what the provider has."}
        end_to_end_id: {type: string}
        refunded_amount: {type: integer, format: int64}
        refunded_amount_known: {type: boolean}
        refunded_amount_entered: {type: boolean, description: "True if refunded_amount is a person's word, since the provider reports none."}
        payer_name: {type: string, description: Masked for a cashier.}
        charge_id: {type: string, nullable: true}
        settlement_ref: {type: string, nullable: true, description: "The provider_ref of its settlement, once known. Learning it raises no version."}
        metadata: {$ref: "#/components/schemas/Metadata"}
    Refund:
      type: object
      required: [id, version, connection_id, provider, mode, provider_ref, state, amount, currency, fee, amounts_differ, disputed, sample, superseded, owner, occurred_at, payment_ref, payment_id, branch_id]
      properties:
        id: {type: string}
        branch_id: {type: string, nullable: true}
        version: {type: integer, format: int64, description: "Rises with each change that is forwarded, by steps of any size. Keep the highest."}
        connection_id: {type: string}
        provider: {type: string}
        mode: {type: string, enum: [live, test]}
        provider_ref: {type: string}
        state: {type: string, enum: [pending, cancelled, failed, completed, ""], description: Empty only in a voided event.}
        amount: {type: integer, format: int64, nullable: true}
        currency: {type: string, nullable: true}
        fee: {type: integer, format: int64, nullable: true}
        amounts_differ: {type: boolean}
        sample: {type: boolean, description: Made by a test event.}
        disputed: {type: boolean, description: Reported both to have gone through and to have failed.}
        superseded: {type: boolean, description: "It is in no figure: it is a copy, or has no known owner."}
        owner: {type: string, enum: [known, waiting, unplaced, several, other_merchant, copy], description: "Unless it is known, connection_id only stands for the account that heard of it."}
        occurred_at: {type: string, format: date-time}
        payment_ref: {type: string}
        payment_id: {type: string, nullable: true, description: Null until its payment has come.}
    Settlement:
      type: object
      required: [id, version, connection_id, provider, mode, provider_ref, state, amount, currency, fee, amounts_differ, disputed, sample, superseded, owner, occurred_at, branch_id]
      properties:
        id: {type: string}
        branch_id: {type: string, nullable: true}
        version: {type: integer, format: int64, description: "Rises with each change that is forwarded, by steps of any size. Keep the highest."}
        connection_id: {type: string}
        provider: {type: string}
        mode: {type: string, enum: [live, test]}
        provider_ref: {type: string}
        state: {type: string, enum: [created, processing, on_hold, failed, completed, reversed, ""], description: Empty only in a voided event.}
        amount: {type: integer, format: int64, nullable: true}
        currency: {type: string, nullable: true}
        fee: {type: integer, format: int64, nullable: true}
        amounts_differ: {type: boolean}
        sample: {type: boolean, description: Made by a test event.}
        disputed: {type: boolean, description: Reported both to have gone through and to have failed.}
        superseded: {type: boolean, description: "It is in no figure: it is a copy, or has no known owner."}
        owner: {type: string, enum: [known, waiting, unplaced, several, other_merchant, copy], description: "Unless it is known, connection_id only stands for the account that heard of it."}
        occurred_at: {type: string, format: date-time}
    Cashout:
      type: object
      required: [id, version, connection_id, provider, mode, provider_ref, state, amount, currency, fee, amounts_differ, disputed, sample, superseded, owner, occurred_at, branch_id]
      properties:
        id: {type: string}
        branch_id: {type: string, nullable: true}
        version: {type: integer, format: int64, description: "Rises with each change that is forwarded, by steps of any size. Keep the highest."}
        connection_id: {type: string}
        provider: {type: string}
        mode: {type: string, enum: [live, test]}
        provider_ref: {type: string}
        state: {type: string, enum: [pending, cancelled, rejected, failed, completed, ""], description: Empty only in a voided event.}
        amount: {type: integer, format: int64, nullable: true}
        currency: {type: string, nullable: true}
        fee: {type: integer, format: int64, nullable: true}
        amounts_differ: {type: boolean}
        sample: {type: boolean, description: Made by a test event.}
        disputed: {type: boolean, description: Reported both to have gone through and to have failed.}
        superseded: {type: boolean, description: "It is in no figure: it is a copy, or has no known owner."}
        owner: {type: string, enum: [known, waiting, unplaced, several, other_merchant, copy], description: "Unless it is known, connection_id only stands for the account that heard of it."}
        occurred_at: {type: string, format: date-time}
    Charge:
      type: object
      required: [id, version, connection_id, kind, state, phase, amount, currency, paid_amount, rest_paid_amount, due_amount, refunded_amount, refunded_amount_known, rest_of, sale_id, sale_paid_amount, sale_due_amount, link_id, late, order_id, qr, payment_link, reason, screen_id, receipt_url, created_at, expires_at, branch_id, metadata, return_url]
      properties:
        id: {type: string}
        branch_id: {type: string, nullable: true}
        version: {type: integer, format: int64, description: "Rises with each change that is forwarded, by steps of any size. Keep the highest."}
        connection_id: {type: string}
        kind: {type: string, enum: [qr, static_qr, rtp_now, rtp_later, invoice]}
        state: {type: string, enum: [open, paid, underpaid, overpaid, failed, expired, cancelled]}
        phase: {type: string, enum: [sending, accepted, declined, unknown], description: How the call to the provider ended.}
        amount: {type: integer, format: int64}
        currency: {type: string}
        paid_amount: {type: integer, format: int64, description: What counts towards it. Money that went back before the whole amount was held does not.}
        rest_paid_amount: {type: integer, format: int64, description: Paid on the charges that asked for its difference.}
        due_amount: {type: integer, format: int64, description: "The amount, less paid_amount and rest_paid_amount; never below 0."}
        refunded_amount: {type: integer, format: int64, description: Refunded here and on the charges that asked for its difference.}
        refunded_amount_known: {type: boolean, description: False if there has also been a refund whose amount the provider has not given.}
        rest_of: {type: string, nullable: true, description: The id of the underpaid charge whose difference it asks for.}
        sale_id: {type: string, description: "The id of its sale's first charge, which may be itself. Each attempt of a sale has the same."}
        sale_paid_amount: {type: integer, format: int64, description: "What counts towards the sale, on all its attempts."}
        sale_due_amount: {type: integer, format: int64, description: "What the sale still lacks; never below 0."}
        link_id: {type: string, nullable: true, description: The pay link that made it.}
        late: {type: boolean}
        order_id: {type: string}
        qr: {type: string, nullable: true, description: The string to draw.}
        payment_link: {type: string, nullable: true}
        reason: {type: string, nullable: true}
        screen_id: {type: string, nullable: true}
        receipt_url: {type: string}
        created_at: {type: string, format: date-time}
        expires_at: {type: string, format: date-time}
        metadata: {$ref: "#/components/schemas/Metadata"}
        return_url: {type: string, nullable: true}
    NewCharge:
      type: object
      required: [connection_id, kind, amount]
      properties:
        connection_id: {type: string}
        branch_id: {type: string, description: "For a shared connection. By default it is the token's only branch."}
        kind: {type: string, enum: [qr, static_qr, rtp_now, rtp_later, invoice]}
        amount: {type: integer, format: int64}
        currency: {type: string}
        order_id: {type: string}
        screen_id: {type: string}
        static_code_id: {type: string}
        iban: {type: string}
        raast_id: {type: string}
        expiry_in_minutes: {type: integer, format: int64}
        expiry_in_days: {type: integer, format: int64}
        email: {type: string}
        due_date: {type: string, format: date}
        metadata: {$ref: "#/components/schemas/Metadata"}
        return_url: {type: string, maxLength: 2000, description: "For an invoice: where its page sends the customer afterwards."}
    NewBankAccount:
      type: object
      required: [name, currency]
      properties:
        name: {type: string}
        branch_id: {type: string, description: "By default it is the token's only branch, or shared by all."}
        currency: {type: string, description: Any with two decimals.}
        mode: {type: string, enum: [live, test], default: live}
    BankAccount:
      type: object
      required: [id, name, currency, mode, created_at, branch_id]
      properties:
        id: {type: string}
        branch_id: {type: string, nullable: true}
        name: {type: string}
        currency: {type: string}
        mode: {type: string, enum: [live, test]}
        created_at: {type: string, format: date-time}
    BankAccountList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/BankAccount"}}
        next_cursor: {type: string, nullable: true}
    Statement:
      type: object
      required: [id, left_out, lines, added, credits, debits, first_date, last_date, skipped_rows, notes]
      properties:
        id: {type: string}
        left_out:
          type: array
          description: The rows that have a date and an amount and are no lines, by reason.
          items:
            type: object
            required: [reason, rows, example]
            properties:
              reason: {type: string}
              rows: {type: integer}
              example: {type: string}
        lines: {type: integer}
        added: {type: integer, description: The lines that the account did not have.}
        credits: {type: integer, format: int64}
        debits: {type: integer, format: int64, description: Positive.}
        first_date: {type: string, format: date, nullable: true}
        last_date: {type: string, format: date, nullable: true}
        skipped_rows: {type: integer, description: "Titles, balances, totals and other rows that are no lines."}
        notes: {type: array, items: {type: string}, description: "What a person should look at, such as running balances that disagree."}
    BankLine:
      type: object
      required: [id, date, amount, text, reference, matched_id, matched_ids]
      properties:
        id: {type: string}
        date: {type: string, format: date}
        amount: {type: integer, format: int64, description: Negative for money out.}
        text: {type: string}
        reference: {type: string}
        matched_id: {type: string, nullable: true, description: The first of matched_ids.}
        matched_ids: {type: array, items: {type: string}, description: The settlements or cashouts that it is.}
    BankLineList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/BankLine"}}
        next_cursor: {type: string, nullable: true}
    Link:
      type: object
      required: [id, version, url, state, connection_id, amount, currency, paid_amount, due_amount, refunded_amount, refunded_amount_known, late, order_id, description, sale_id, receipt_url, created_at, expires_at, branch_id, metadata, return_url, expiry_in_minutes]
      properties:
        id: {type: string}
        branch_id: {type: string, nullable: true}
        version: {type: integer, format: int64, description: "Rises with each change that is forwarded, by steps of any size. Keep the highest."}
        url: {type: string, description: The customer's page. Whoever has it can pay.}
        state: {type: string, enum: [open, paid, expired, cancelled]}
        connection_id: {type: string}
        amount: {type: integer, format: int64}
        currency: {type: string}
        paid_amount: {type: integer, format: int64, description: "What counts towards it, on all its codes. It is above the amount if too much was paid."}
        due_amount: {type: integer, format: int64}
        refunded_amount: {type: integer, format: int64}
        refunded_amount_known: {type: boolean}
        late: {type: boolean, description: Money was paid on a code after it had expired or been cancelled.}
        order_id: {type: string, nullable: true}
        description: {type: string, nullable: true}
        sale_id: {type: string, nullable: true, description: "The id of its first charge, once it has made a code."}
        receipt_url: {type: string, nullable: true, description: Once money has come.}
        created_at: {type: string, format: date-time}
        expires_at: {type: string, format: date-time}
        metadata: {$ref: "#/components/schemas/Metadata"}
        return_url: {type: string, nullable: true}
        expiry_in_minutes: {type: integer, format: int64, description: How long it was made to last.}
    NewLink:
      type: object
      required: [connection_id, amount]
      properties:
        connection_id: {type: string}
        branch_id: {type: string, description: "For a shared connection. By default it is the token's only branch."}
        amount: {type: integer, format: int64}
        currency: {type: string}
        order_id: {type: string}
        description: {type: string, maxLength: 300}
        expiry_in_days: {type: integer, format: int64, minimum: 1, maximum: 90, default: 7}
        expiry_in_minutes: {type: integer, format: int64, minimum: 1, maximum: 129600, description: In place of expiry_in_days.}
        metadata: {$ref: "#/components/schemas/Metadata"}
        return_url: {type: string, maxLength: 2000, description: "An http or https address. Coming back to it proves nothing: the forwarded message does."}
    Metadata:
      type: object
      description: Your own words about an order. It comes back on the payments, and is never shown to the customer. A key has 1 to 40 characters.
      maxProperties: 20
      additionalProperties: {type: string, maxLength: 500}
    Play:
      type: object
      required: [action]
      properties:
        action: {type: string, enum: [pay, fail, expire]}
        amount: {type: integer, format: int64, description: "What the customer pays, in the demo. By default it is what was asked."}
    Screen:
      type: object
      required: [id, name, online, branch_id]
      properties:
        id: {type: string}
        branch_id: {type: string, nullable: true}
        name: {type: string}
        online: {type: boolean}
    NewRefund:
      type: object
      required: [amount, reason]
      properties:
        amount: {type: integer, format: int64}
        reason: {type: string, enum: [TechnicalProblem, DuplicatePayment]}
        iban: {type: string, description: "The account that received the payment. By default it is read from the provider."}
    RefundMade:
      type: object
      required: [provider_ref, state]
      properties:
        provider_ref: {type: string}
        state: {type: string, enum: [pending, cancelled, failed, completed], description: "The refund's. With failed or cancelled, no money went back."}
    Connection:
      type: object
      required: [id, provider, name, mode, enabled, merchant_id, has_credentials, created_at, branch_id]
      properties:
        id: {type: string}
        branch_id: {type: string, nullable: true}
        provider: {type: string}
        name: {type: string}
        mode: {type: string, enum: [live, test]}
        enabled: {type: boolean}
        base_url: {type: string, description: "Like merchant_id, only for an admin."}
        merchant_id: {type: string, nullable: true}
        merchant_disabled: {type: boolean, description: "The provider has switched the merchant off, so charges are refused."}
        has_credentials: {type: boolean}
        created_at: {type: string, format: date-time}
    NewConnection:
      type: object
      required: [provider, name, mode]
      properties:
        provider: {type: string, description: "Such as raast, safefy or safepays."}
        branch_id: {type: string}
        name: {type: string}
        mode: {type: string, enum: [live, test]}
        base_url: {type: string}
        credentials: {type: object, additionalProperties: {type: string}, description: "Raast takes aggregator_id, secret_key and merchant_id; Safefy public_key and secret_key; SafePays api_key."}
    ConnectionChange:
      type: object
      properties:
        name: {type: string}
        branch_id: {type: string, nullable: true, description: Null has all branches share it.}
        enabled: {type: boolean}
        base_url: {type: string, description: Needs credentials too.}
        credentials: {type: object, additionalProperties: {type: string}, description: An empty object removes them.}
    Endpoint:
      type: object
      required: [id, connection_id, name, url, enabled, registered, event_types, has_secret, allowed_addresses, created_at]
      properties:
        id: {type: string}
        connection_id: {type: string}
        name: {type: string}
        url: {type: string}
        enabled: {type: boolean}
        registered: {type: boolean}
        event_types: {type: array, items: {type: string}}
        has_secret: {type: boolean}
        allowed_addresses: {type: array, items: {type: string}}
        created_at: {type: string, format: date-time}
    NewEndpoint:
      type: object
      required: [connection_id, name]
      properties:
        connection_id: {type: string}
        name: {type: string}
        secret: {type: string}
        register: {type: boolean, description: Raast only. Creates it at Safepay and keeps the secret.}
        event_types: {type: array, items: {type: string}}
    EndpointChange:
      type: object
      properties:
        name: {type: string}
        enabled: {type: boolean}
        allowed_addresses: {type: array, items: {type: string}}
        event_types: {type: array, items: {type: string}}
        secret: {type: string}
        secret_leaked: {type: boolean}
        default: {type: boolean, description: New charges call back to it.}
    Rotation:
      type: object
      properties:
        secret_leaked: {type: boolean, description: "Ends the old secret at once, and not after 24 hours."}
    Voiding:
      type: object
      required: [reason]
      properties:
        reason: {type: string}
    Delivery:
      type: object
      required: [id, connection_id, endpoint_id, origin, replay_of, signature, cause, outcome, detail, event_type, event_id, record_id, provider_ref, amount, currency, address, received_at]
      properties:
        id: {type: string}
        connection_id: {type: string}
        endpoint_id: {type: string, nullable: true}
        origin: {type: string, enum: [webhook, replay, reconcile]}
        replay_of: {type: string, nullable: true}
        signature: {type: string, enum: [valid, unproven, invalid, missing, stale, fetched]}
        cause: {type: string, enum: [header_missing, other_provider, downgrade, clock_skew, malformed, other_scheme, retired_secret, other_endpoint, body_changed, mismatch, disabled, address_refused, too_large, null], nullable: true}
        outcome: {type: string, enum: [applied, duplicate, ignored, unreadable, held, confirmed, refuted, rejected]}
        detail: {type: string, nullable: true}
        event_type: {type: string}
        event_id: {type: string, nullable: true}
        record_id: {type: string, nullable: true}
        provider_ref: {type: string, nullable: true}
        amount: {type: integer, format: int64, nullable: true}
        currency: {type: string, nullable: true}
        address: {type: string, nullable: true}
        received_at: {type: string, format: date-time}
    Replay:
      type: object
      required: [id, state, total, done, outcomes, created_at, finished_at]
      properties:
        id: {type: string}
        state: {type: string, enum: [running, done, cancelled]}
        total: {type: integer, format: int64}
        done: {type: integer, format: int64}
        outcomes: {type: object, additionalProperties: {type: integer}}
        created_at: {type: string, format: date-time}
        finished_at: {type: string, format: date-time, nullable: true}
    Reconciliation:
      type: object
      required: [id, connection_id, reason, state, from, to, checked, already_right, recovered, moved_forward, need_a_person, problems, notes, created_at, finished_at]
      properties:
        id: {type: string}
        connection_id: {type: string}
        reason: {type: string, enum: [manual, start, periodic, flood, daily, silence, settlement]}
        state: {type: string, enum: [running, done, failed]}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        checked: {type: integer, format: int64}
        already_right: {type: integer, format: int64}
        recovered: {type: integer, format: int64}
        moved_forward: {type: integer, format: int64}
        need_a_person: {type: integer, format: int64}
        problems: {type: array, items: {type: string}}
        notes: {type: array, items: {type: string}}
        created_at: {type: string, format: date-time}
        finished_at: {type: string, format: date-time, nullable: true}
    NewReconciliation:
      type: object
      required: [connection_id]
      properties:
        connection_id: {type: string}
        from: {type: string, description: A day or a time. The default is the last 3 days.}
        to: {type: string}
    Finding:
      type: object
      required: [kind, provider_ref, record_id, result, detail, ours, theirs]
      properties:
        kind: {type: string, enum: [payment, refund, settlement, cashout]}
        provider_ref: {type: string}
        record_id: {type: string, nullable: true}
        result: {type: string, enum: [right, recovered, moved_forward, says_less, other_amount, not_known, unreadable]}
        detail: {type: string, nullable: true}
        ours: {$ref: "#/components/schemas/Side"}
        theirs: {$ref: "#/components/schemas/Side"}
    Side:
      type: object
      nullable: true
      required: [state, amount, currency]
      properties:
        state: {type: string}
        amount: {type: integer, format: int64, nullable: true}
        currency: {type: string}
    Total:
      type: object
      required: [mode, currency, received, refunded, fees, reported_fees, fees_missing, payments, unsuccessful, inexact, net, money_in, money_out]
      properties:
        mode: {type: string, enum: [live, test]}
        currency: {type: string}
        received: {type: integer, format: int64}
        refunded: {type: integer, format: int64}
        fees: {type: integer, format: int64, nullable: true, description: "Null unless the provider has reported the fee of every payment that came in."}
        reported_fees: {type: integer, format: int64, description: "The sum of the fees that were reported, which may be only some."}
        fees_missing: {type: integer, format: int64, description: How many payments came in with no fee reported.}
        payments: {type: integer, format: int64, description: How many were received.}
        unsuccessful: {type: integer, format: int64}
        inexact: {type: integer, format: int64, description: Received payments for which the provider has not given every amount.}
        net: {type: integer, format: int64, description: Received less refunded.}
        money_in: {type: integer, format: int64, description: "Paid in this time, whatever became of it later."}
        money_out: {type: integer, format: int64, description: "Refunded or reversed in this time, whenever it was paid."}
    Attention:
      type: object
      required: [id, version, kind, mode, title, detail, count, url, opened_at, closed_at, closed_by, note, ending, branch_id, taken_by, waiting_until]
      properties:
        id: {type: string}
        branch_id: {type: string, nullable: true}
        version: {type: integer, format: int64, description: "Rises with each change that is forwarded, by steps of any size. Keep the highest."}
        kind: {type: string, enum: [signatures_failing, webhooks_missed, deliveries_unreadable, deliveries_refuted, deliveries_held, provider_disagrees, payment_reversed, settlement_failed, settlement_on_hold, settlement_reversed, cashout_failed, refund_failed, refund_unknown, refunds_exceed_payment, refund_of_unpaid_payment, returned_twice, charge_unknown, charge_other_currency, charge_amount_unknown, connections_overlap, owner_unknown, books_corrected, charge_underpaid, charge_overpaid, charge_paid_late, charge_paid_before_cancel, credentials_refused, merchant_disabled, destination_failing, destination_gone, connection_silent, mail_failing, chat_failing, disk_filling, backup_failing, backup_copy_failing, backup_copy_missing, recovery_phrase_used, secrets_lost, clock_wrong, payout_missing, payout_short, settlement_kept_back, payout_returned, refund_asked, claim_kept]}
        mode: {type: string, enum: [live, test]}
        title: {type: string}
        detail: {type: string, description: "What the provider said, if anything."}
        count: {type: integer, format: int64}
        url: {type: string}
        opened_at: {type: string, format: date-time}
        closed_at: {type: string, format: date-time, nullable: true}
        closed_by: {type: string, nullable: true, description: Null if it closed by itself.}
        note: {type: string, nullable: true}
        ending: {type: string, nullable: true, enum: [mended, withdrawn, changed, never_made, not_approved, answered, null], description: "Why it closed by itself. Only `mended` is an all-clear."}
        taken_by: {type: string, nullable: true}
        waiting_until: {type: string, format: date-time, nullable: true}
    Closing:
      type: object
      required: [note]
      properties:
        note: {type: string}
        count: {type: integer, format: int64, description: "How many you saw. If there are more by now, it is a conflict."}
    Destination:
      type: object
      required: [id, url, mode, event_types, enabled, created_at, branch_id, branch_ids]
      properties:
        id: {type: string}
        branch_id: {type: string, nullable: true, description: Set if it has just one.}
        branch_ids: {type: array, nullable: true, items: {type: string}, description: Null for all.}
        url: {type: string}
        mode: {type: string, enum: [live, test]}
        event_types: {type: array, items: {type: string}}
        enabled: {type: boolean}
        created_at: {type: string, format: date-time}
        secret: {type: string, description: Only when it has just been made.}
    DestinationSettings:
      type: object
      properties:
        url: {type: string, description: Required for a new one.}
        branch_id: {type: string, nullable: true, description: "Limits it to one branch. Null gives it all, as by default."}
        branch_ids: {type: array, nullable: true, items: {type: string}, description: Limits it to these.}
        mode: {type: string, enum: [live, test], description: Live by default. It cannot be changed.}
        event_types: {type: array, items: {type: string}, description: "Types such as payment.paid, or groups such as charge.*. The default is all but attention.*."}
        enabled: {type: boolean}
    Resending:
      type: object
      properties:
        webhook_id: {type: string, description: "Without it, every message that has failed."}
    Queued:
      type: object
      required: [queued]
      properties:
        queued: {type: integer, format: int64}
    Attempt:
      type: object
      required: [webhook_id, type, subject_id, message_state, status, answer, milliseconds, created_at]
      properties:
        webhook_id: {type: string}
        type: {type: string}
        subject_id: {type: string}
        message_state: {type: string, enum: [pending, delivered, failed]}
        status: {type: integer, format: int64, nullable: true}
        answer: {type: string}
        milliseconds: {type: integer, format: int64}
        created_at: {type: string, format: date-time}
    Error:
      type: object
      required: [error]
      properties:
        error: {$ref: "#/components/schemas/Fault"}
    Fault:
      type: object
      required: [code, message]
      properties:
        code: {type: string, enum: [invalid, unauthorized, forbidden, not_found, method_not_allowed, conflict, gone, too_large, too_many, provider, unavailable]}
        message: {type: string}
        field: {type: string}
    PaymentEvent:
      type: object
      required: [type, timestamp, data]
      properties:
        type: {type: string, enum: [payment.pending, payment.awaiting, payment.authorized, payment.expired, payment.cancelled, payment.rejected, payment.failed, payment.paid, payment.settled, payment.partially_refunded, payment.refunded, payment.reversed, payment.updated, payment.voided]}
        timestamp: {type: string, format: date-time}
        data: {$ref: "#/components/schemas/Payment"}
    RefundEvent:
      type: object
      required: [type, timestamp, data]
      properties:
        type: {type: string, enum: [refund.pending, refund.cancelled, refund.failed, refund.completed, refund.updated, refund.voided]}
        timestamp: {type: string, format: date-time}
        data: {$ref: "#/components/schemas/Refund"}
    SettlementEvent:
      type: object
      required: [type, timestamp, data]
      properties:
        type: {type: string, enum: [settlement.created, settlement.processing, settlement.on_hold, settlement.failed, settlement.completed, settlement.reversed, settlement.updated, settlement.voided]}
        timestamp: {type: string, format: date-time}
        data: {$ref: "#/components/schemas/Settlement"}
    CashoutEvent:
      type: object
      required: [type, timestamp, data]
      properties:
        type: {type: string, enum: [cashout.pending, cashout.cancelled, cashout.rejected, cashout.failed, cashout.completed, cashout.updated, cashout.voided]}
        timestamp: {type: string, format: date-time}
        data: {$ref: "#/components/schemas/Cashout"}
    ChargeEvent:
      type: object
      required: [type, timestamp, data]
      properties:
        type: {type: string, enum: [charge.open, charge.paid, charge.underpaid, charge.overpaid, charge.failed, charge.expired, charge.cancelled]}
        timestamp: {type: string, format: date-time}
        data: {$ref: "#/components/schemas/Charge"}
    LinkEvent:
      type: object
      required: [type, timestamp, data]
      properties:
        type: {type: string, enum: [link.open, link.paid, link.expired, link.cancelled]}
        timestamp: {type: string, format: date-time}
        data: {$ref: "#/components/schemas/Link"}
    AttentionEvent:
      type: object
      required: [type, timestamp, data, text]
      properties:
        type: {type: string, enum: [attention.opened, attention.closed]}
        timestamp: {type: string, format: date-time}
        data: {$ref: "#/components/schemas/Attention"}
        text: {type: string, description: For a chat to show.}
    TestEvent:
      type: object
      required: [type, timestamp, data, text]
      properties:
        type: {type: string, enum: [destination.test]}
        timestamp: {type: string, format: date-time}
        data: {type: object, additionalProperties: {type: string}}
        text: {type: string}
    ChargeList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Charge"}}
        next_cursor: {type: string, nullable: true}
    LinkList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Link"}}
        next_cursor: {type: string, nullable: true}
    NewBranch:
      type: object
      required: [name]
      properties:
        name: {type: string}
    NewNote:
      type: object
      required: [subject_id]
      properties:
        subject_id: {type: string, description: "A payment, refund, settlement, cashout, charge, link, delivery or attention item."}
        text: {type: string, description: "At most 2,000 characters. It may be left out only with `asked_provider`."}
        asked_provider: {type: boolean, description: Tells colleagues that the matter has been put to the provider.}
    Note:
      type: object
      required: [id, subject_id, author, text, asked_provider, created_at]
      properties:
        id: {type: string}
        subject_id: {type: string, description: "For any charge of a sale, the first one's."}
        author: {type: string}
        text: {type: string}
        asked_provider: {type: boolean}
        created_at: {type: string, format: date-time}
    NoteList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Note"}}
        next_cursor: {type: string, nullable: true}
    Branch:
      type: object
      required: [id, name, created_at]
      properties:
        id: {type: string}
        name: {type: string}
        created_at: {type: string, format: date-time}
    BranchList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Branch"}}
        next_cursor: {type: string, nullable: true}
    ScreenList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Screen"}}
        next_cursor: {type: string, nullable: true}
    PaymentList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Payment"}}
        next_cursor: {type: string, nullable: true}
    RefundList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Refund"}}
        next_cursor: {type: string, nullable: true}
    SettlementList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Settlement"}}
        next_cursor: {type: string, nullable: true}
    CashoutList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Cashout"}}
        next_cursor: {type: string, nullable: true}
    TotalList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Total"}}
        next_cursor: {type: string, nullable: true}
    AttentionList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Attention"}}
        next_cursor: {type: string, nullable: true}
    DeliveryList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Delivery"}}
        next_cursor: {type: string, nullable: true}
    ReconciliationList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Reconciliation"}}
        next_cursor: {type: string, nullable: true}
    FindingList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Finding"}}
        next_cursor: {type: string, nullable: true}
    ConnectionList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Connection"}}
        next_cursor: {type: string, nullable: true}
    MerchantList:
      type: object
      required: [items, next_cursor]
      properties:
        items:
          type: array
          items:
            type: object
            required: [id, name, disabled, connection_id]
            properties:
              id: {type: string}
              name: {type: string}
              disabled: {type: boolean}
              connection_id: {type: string, nullable: true}
        next_cursor: {type: string, nullable: true}
    MerchantChoice:
      type: object
      additionalProperties: false
      required: [merchant_ids]
      properties:
        merchant_ids: {type: array, items: {type: string}}
        branch_for_each: {type: boolean, description: Gives each a branch of its own.}
    EndpointList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Endpoint"}}
        next_cursor: {type: string, nullable: true}
    DestinationList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Destination"}}
        next_cursor: {type: string, nullable: true}
    AttemptList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Attempt"}}
        next_cursor: {type: string, nullable: true}
    Act:
      type: object
      required: [id, actor, address, action, subject_id, detail, created_at]
      properties:
        id: {type: string}
        actor: {type: string}
        address: {type: string}
        action: {type: string, example: endpoint.deleted}
        subject_id: {type: string}
        detail: {type: string}
        created_at: {type: string, format: date-time}
    ActList:
      type: object
      required: [items, next_cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Act"}}
        next_cursor: {type: string, nullable: true}
