// Draws the pages that layout.py has arranged. Every string comes from JSON, so none of it is ever read as markup.
#let deck = json(bytes(sys.inputs.deck))
#let style = deck.style
#set document(title: deck.title, author: "chargeyield", keywords: "chargeyield report")
#set page(width: style.width * 1pt, height: style.height * 1pt, margin: 0pt)
// A line is as high as its type says, as in PowerPoint and in a browser.
#set text(font: "Source Sans Pro", ligatures: false, fill: rgb(style.ink), top-edge: 0.92em, bottom-edge: (0.92 - style.line_height) * 1em)
#set par(leading: 0pt, spacing: 0pt, linebreaks: "simple")
#set block(spacing: 0pt)
#show heading: it => block(it.body)
#show regex("\\S{" + str(style.longest_word + 1) + ",}"): it => it.text.clusters().map(box).join()

#let sides = (left: left, right: right)

#let paragraphs(part) = for (words, size, colour, bold, space-before) in part.paragraphs {
  let body = text(size * 1pt, fill: rgb(colour), weight: if bold { "bold" } else { "regular" }, words)
  v(space-before * 1pt)
  if part.role == "title" {
    heading(body)
  } else if part.role == "points" {
    set text(size * 1pt)
    list(marker: box(width: style.bullet_indent * 1em, align(left, "•")), body-indent: 0pt, body)
  } else {
    block(width: 100%, align(sides.at(part.align), body))
  }
}

#let rows(part) = {
  set text(part.size * 1pt)
  table(
    columns: part.widths.map(it => it * 1pt),
    rows: part.heights.map(it => it * 1pt),
    align: (x, y) => horizon + sides.at(part.aligns.at(x)),
    stroke: (x, y) => (bottom: if y == 0 { 1pt + rgb(style.accent) } else { 0.5pt + rgb(style.rule) }),
    inset: (x: style.cell_inset * 1pt, y: 0pt),
    table.header(..part.rows.first().map(it => text(weight: "bold", fill: rgb(style.accent), it))),
    ..part.rows.slice(1).flatten(),
  )
}

#let drawn(part) = if part.kind == "text" {
  let fill = if part.fill != none { rgb(part.fill) }
  block(width: 100%, height: 100%, fill: fill, inset: part.inset * 1pt, paragraphs(part))
} else if part.kind == "table" {
  rows(part)
} else {
  image(bytes(part.svg), format: "svg", width: 100%, height: 100%, fit: "contain", alt: part.description)
}

#for slide in deck.pages {
  page(for part in slide.parts {
    let (x, y, width, height) = part.box.map(it => it * 1pt)
    place(dx: x, dy: y, block(width: width, height: height, drawn(part)))
  })
}

#let noted = deck.pages.enumerate(start: 1).filter(((number, slide)) => slide.notes.len() > 0)
#if noted.len() > 0 {
  let mark = align(right, text(10pt, weight: "bold", fill: rgb(style.mark_colour), deck.mark))
  set page(margin: (x: style.margin * 1pt, top: 28pt, bottom: 40pt), columns: 2, footer: mark)
  set text(12pt)
  place(top, scope: "parent", float: true, clearance: 4pt, heading(
    text(style.title_size * 1pt, fill: rgb(style.accent), "Notes on the slides"),
  ))
  for (number, slide) in noted {
    block(above: 12pt, sticky: true, strong("Slide " + str(number) + ". " + slide.title))
    for words in slide.notes { block(above: 4pt, words) }
  }
}
