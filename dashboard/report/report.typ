// Every string comes from JSON, so none of it is ever read as markup.
#let report = json(bytes(sys.inputs.report))
#let blue = rgb("#0072B2")
#let quiet = luma(95)
#set document(title: report.title, keywords: "chargeyield report")
#set text(font: "Source Sans Pro", size: 11pt, ligatures: false)
#set page(
  paper: "a4",
  flipped: true,
  margin: (x: 1.7cm, top: 1.4cm, bottom: 1.5cm),
  header: align(right, text(9pt, weight: "bold", fill: rgb("#B34700"), report.mark)),
  footer: context text(9pt, fill: quiet)[chargeyield #h(1fr) #counter(page).display("1 / 1", both: true)],
)
#set table.cell(breakable: false)
#show heading: set text(fill: blue)
#show heading.where(level: 1): set text(17pt)
#show heading.where(level: 2): set text(12pt)
#show heading: set block(above: 1.1em, below: 0.6em)

#let rows(it) = if it.rows.len() > 0 {
  let count = it.rows.first().len()
  set text(size: if count > 8 { 9.5pt } else { 10.5pt })
  table(
    // A column is as wide as its widest cell needs, and headings wrap.
    columns: range(count).map(x => (calc.max(9, ..it.rows.slice(1).map(row => row.at(x).clusters().len())) + 2) * 1fr),
    align: (x, y) => bottom + if it.figures.at(x) { right } else { left },
    stroke: (x, y) => (bottom: 0.4pt + if y == 0 { black } else { luma(215) }),
    inset: (x: 5pt, y: 4pt),
    table.header(..it.rows.first().map(strong)),
    ..it.rows.slice(1).flatten(),
  )
  for note in it.notes { block(above: 0.7em, text(9pt, fill: quiet, note)) }
}

#let picture(name) = align(top + center, image(name, width: 100%, height: 100%, fit: "contain"))

#let section(it) = {
  heading(level: 1, it.message)
  par(text(fill: quiet, it.detail))
  if it.chart == none {
    rows(it)
  } else if it.beside {
    block(height: 1fr, grid(columns: (3fr, 2fr), rows: 100%, gutter: 24pt, picture(it.chart), rows(it)))
  } else {
    block(height: 1fr, picture(it.chart))
    if it.rows.len() > 0 and not it.below {
      pagebreak()
      heading(level: 2, it.message)
    }
    rows(it)
  }
}

// The first page stands alone, so long notes shrink it and never spill over.
#let one-page(body) = layout(page => {
  let factor = (1, 0.92, 0.85, 0.78, 0.7, 0.62).find(it => measure(block(width: page.width / it, body)).height * it <= page.height)
  if factor == none { body } else { scale(factor * 100%, reflow: true, block(width: page.width / factor, body)) }
})

#one-page[
#text(13pt, weight: "bold", report.title) #h(0.6em) #text(fill: quiet, report.byline)

#block(width: 100%, fill: blue.lighten(92%), inset: 12pt, radius: 4pt, {
  block(below: 11pt, text(23pt, weight: "bold", fill: blue, report.headline))
  text(13.5pt, report.gain)
})

#grid(
  columns: (58fr, 42fr),
  gutter: 20pt,
  if report.chart != none { image(report.chart, width: 100%) },
  {
    if report.prices != false { rows(report.prices) }
    list(spacing: 0.95em, ..report.sentences.map(it => if it.starts-with("Next step") { strong(it) } else { it }))
  },
)

#if report.key_figures.len() > 0 {
  grid(columns: (1fr,) * report.key_figures.len(), gutter: 8pt, ..report.key_figures.map(it => block(
    width: 100%, stroke: 0.5pt + luma(205), radius: 4pt, inset: 8pt,
    stack(spacing: 6pt, text(9.5pt, fill: quiet, it.at(0)), text(15pt, weight: "bold", it.at(1)), text(9.5pt, fill: quiet, it.at(2))),
  )))
}
#set par(leading: 0.5em, spacing: 0.8em)
#par(text(9.5pt, fill: quiet, report.basis.join(" ")))
#if report.cautions.len() > 0 {
  block(stroke: (left: 2pt + rgb("#E69F00")), inset: (left: 7pt, y: 2pt), text(9.5pt, report.cautions.join(" ")))
}
#if report.notes != "" { par(text(10pt, report.notes)) }
]

#for parts in report.pages {
  pagebreak(weak: true)
  if parts.len() == 1 { section(parts.first()) } else {
    grid(columns: (1fr, 1fr), rows: 100%, gutter: 32pt, ..parts.map(it => block(height: 100%, section(it))))
  }
}
#pagebreak()
= Appendix
#columns(2, gutter: 26pt, for (index, it) in report.appendix.enumerate() {
  if index > 0 and index == report.appendix.len() - 1 { colbreak() }
  heading(level: 2, it.message)
  par(text(10pt, it.detail))
  rows(it)
})
