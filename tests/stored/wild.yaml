patterns:
  - {name: digits, regex: 'ab[0-9]+cd'}
  - {name: gap, hex: '5553{2-4}726f'}
  - {name: word, text: Gamma, nocase: true}
