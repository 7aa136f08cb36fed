// Every string comes from JSON, so none of it is ever read as markup.
#let story = json(bytes(sys.inputs.story))
#let blue = rgb("#0072B2")
#let quiet = luma(95)
#set document(title: story.title)
#set text(font: "Libertinus Serif", size: 10.5pt, ligatures: false)
#set page(
  paper: "a4",
  margin: (x: 1.9cm, y: 1.9cm),
  header: align(right, text(9pt, weight: "bold", fill: rgb("#B34700"), story.mark)),
  footer: context text(9pt, fill: quiet)[chargeyield #h(1fr) #counter(page).display("1 / 1", both: true)],
)
#set table.cell(breakable: false)
#show heading: set text(fill: blue)
#show heading: set block(above: 1.4em, below: 0.7em)

#let part(it) = {
  block(breakable: it.chart == none, sticky: it.rows.len() > 0, {
    heading(level: 2, it.title)
    par(it.sentence)
    if it.chart != none { image(it.chart, width: 100%) }
  })
  if it.rows.len() > 0 {
    let count = it.rows.first().len()
    set text(size: if count > 7 { 8pt } else { 9pt })
    block(breakable: it.rows.len() > 12, table(
      columns: if count > 7 { (if it.figures.first() { 1fr } else { 3fr },) + (1fr,) * (count - 1) } else { (auto,) + (1fr,) * (count - 1) },
      align: (x, y) => if it.figures.at(x) { right } else { left },
      stroke: (x, y) => (bottom: 0.4pt + if y == 0 { black } else { luma(215) }),
      inset: (x: 5pt, y: 2.8pt),
      table.header(..it.rows.first().map(strong)),
      ..it.rows.slice(1).flatten(),
    ))
    for note in it.notes { block(above: 0.7em, text(8.5pt, fill: quiet, note)) }
  }
}

#text(24pt, weight: "bold", story.title)

#text(fill: quiet, story.byline)

#block(width: 100%, fill: blue.lighten(92%), inset: 14pt, radius: 4pt, {
  par(text(18pt, weight: "bold", fill: blue, story.headline))
  list(spacing: 0.9em, ..story.sentences)
})

#if story.key_figures.len() > 0 {
  grid(columns: (1fr,) * story.key_figures.len(), gutter: 10pt, inset: (y: 6pt), ..story.key_figures.map(it => stack(
    spacing: 7pt, text(8.5pt, fill: quiet, it.at(0)), text(11.5pt, weight: "bold", it.at(1)), text(8.5pt, fill: quiet, it.at(2)),
  )))
}

== What this rests on
#list(..story.assumptions)

#if story.cautions.len() > 0 [
  == Cautions
  #text(10pt, list(..story.cautions))
]
#if story.notes != "" [
  == Notes
  #story.notes
]

#pagebreak()
#for it in story.sections { part(it) }
#pagebreak()
= Appendix
#for it in story.appendix { part(it) }
