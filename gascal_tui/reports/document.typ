// Draws the blocks of blocks.py. Every string arrives as JSON, so none is read as markup.
#let doc = json(bytes(sys.inputs.document))

#let ink = rgb("#17324d")
#let alarm = rgb("#b3261e")
#let faint = luma(90)
#let rule = 0.4pt + luma(120)
#let shade = ink.transparentize(93%) // lets the watermark through
#let pens = ("#1f5fa8", "#c2571a", "#2b7a4b", "#7a3e9d", "#8a6d00", "#00798c").map(rgb)

#set document(title: doc.title)
// The second font, which typst carries, has the subscripts and the rarer Latin letters.
#set text(
  font: ("Noto Sans CJK SC", "Libertinus Serif"),
  size: 9.5pt,
  lang: doc.language,
  ligatures: false,
  hyphenate: false,
  overhang: false,
  cjk-latin-spacing: none,
)
#set par(leading: 0.6em, spacing: 0.9em)
#show regex("[₀-₉⁰⁴-⁹⁻]"): set text(size: 1.15em)
// A long word may break anywhere, so that it stays in its cell.
#show regex("[^\s\p{Han}\p{P}]{16,}|[^\s\p{Han}]{26,}"): it => it.text.clusters().map(box).join()
#show regex("[µμmn]?(mol|g)/(mol|m³|L)|[\d.]+ %"): box
// Symbols of quantities. Only ours stand before a no-break space.
#let symbol = text.with(font: "Libertinus Serif", style: "italic", size: 1.15em)
#show regex("Urel\u{a0}"): _ => [#symbol("U")#sub(typographic: false, "rel")~]
#show regex("\\bU\u{a0}\\("): _ => [#symbol("U")~(]
#show regex("\\bk\u{a0}="): _ => [#symbol("k")~=]
#show regex("[“”]"): set text(font: "Libertinus Serif") if doc.language == "en"
#show heading: set text(fill: ink)
#show heading.where(level: 1): set text(size: 11pt)
#show heading.where(level: 2): set text(size: 9.5pt)
#show heading: set block(above: 1.5em, below: 0.75em)

#let lines(texts) = texts.filter(line => line != "").join("\n")

#let cell(given) = {
  if type(given) == str { return given }
  let struck = strike.with(stroke: 0.7pt + alarm)
  let styles = (strong: strong, struck: struck, fail: text.with(fill: alarm, weight: 700))
  let body = given.was.map(old => struck(old) + linebreak()).join() + given.text
  let drawn = table.cell(
    colspan: given.across,
    rowspan: given.down,
    breakable: given.down > 16,
    ..if given.style == "group" { (fill: shade) },
    ..if given.style == "left" { (align: left + horizon) },
    styles.at(given.style, default: it => it)(body),
  )
  if given.style == "group" { table.header(level: 2, drawn) } else { drawn }
}

// A short table moves to the next page whole; a long one breaks and repeats its head.
#let kept-together(body, up-to: 75mm) = layout(space => block(
  breakable: measure(body, width: space.width).height > up-to,
  body,
))

// Each column gets its share, or what it needs if that is more.
#let shared-out(width, shares, needs) = {
  let columns = shares.zip(needs)
  let unit = width / shares.sum()
  for _ in columns {
    let ample = columns.filter(((share, need)) => share * unit >= need)
    let tight = columns.filter(((share, need)) => share * unit < need)
    if ample.len() > 0 {
      unit = (width - tight.map(array.last).sum(default: 0pt)) / ample.map(array.first).sum()
    }
  }
  columns.map(((share, need)) => calc.max(share * unit, need) / width * 1fr)
}

// Where even the least widths are too much for the page, the type shrinks.
#let ruled(it, width) = {
  let (size, x, y) = if it.small { (7.5pt, 2.5pt, 3.2pt) } else { (8.5pt, 4pt, 3.5pt) }
  let need(pieces) = calc.max(0pt, ..pieces.map(piece => measure(text(size: size, piece)).width))
  let needs = it.pieces.map(pieces => need(pieces) + 2 * x + 0.5pt)
  let scale = calc.min(1, width / needs.sum())
  set text(size: size * scale)
  set par(leading: 0.5em)
  table(
    columns: shared-out(width, it.widths, needs.map(need => need * scale)),
    align: center + horizon,
    stroke: rule,
    inset: (x: x * scale, y: y),
    fill: (_, y) => if y < it.head.len() { shade },
    ..if it.head.len() > 0 { (table.header(..it.head.flatten().map(cell)),) },
    ..it.rows.flatten().map(cell),
  )
}

#let fitted(it) = layout(space => ruled(it, space.width))

#let form(it) = {
  set text(size: 8.5pt)
  set par(leading: 0.5em)
  let named(body) = pad(x: 3pt, y: 5pt, strong(delta: 200, body))
  layout(space => {
    let left = if doc.language == "zh" { 21mm } else { 25mm }
    table(
      columns: (left, 1fr),
      align: center + horizon,
      stroke: 0.7pt + ink,
      inset: 0pt,
      table.header(..it.head.map(label => table.cell(fill: shade, named(label)))),
      ..for section in it.sections {
        let body = section.body
        if type(body) != str { body = ruled(body, space.width - left) }
        let tall = measure(body, width: space.width - left).height > 75mm
        (
          table.cell(breakable: tall, named(section.title)),
          table.cell(breakable: tall, align: if tall { top } else { horizon }, body),
        )
      },
    )
  })
}

#let fields(it) = {
  set text(size: 8.5pt)
  set par(leading: 0.5em)
  let spare = calc.rem-euclid(-it.pairs.len(), it.across)
  table(
    columns: (if doc.language == "zh" { 29mm } else { 31mm }, 1fr) * it.across,
    align: left + horizon,
    stroke: rule,
    inset: (x: 5pt, y: 4.6pt),
    fill: (x, _) => if calc.even(x) { shade },
    ..for (index, (label, value)) in it.pairs.enumerate(start: 1) {
      (label, table.cell(colspan: if index == it.pairs.len() { 1 + 2 * spare } else { 1 }, value))
    },
  )
}

#let signatures(it) = block(above: 1.4em, breakable: false, grid(
  columns: (1fr,) * it.people.len(),
  column-gutter: 8mm,
  row-gutter: 5pt,
  ..it.people.map(person => text(size: 8.5pt, fill: faint, person.role)),
  ..it.people.map(person => grid.cell(
    stroke: (bottom: 0.6pt + ink),
    inset: (top: 5pt, bottom: 6pt),
    align: bottom,
    text(size: 11pt, person.name),
  )),
  ..it.people.map(person => text(size: 7pt, fill: faint, person.details.join("\n"))),
))

#let cover(it) = {
  align(center, {
    v(7mm)
    text(size: if it.issuer.len() > 90 { 12pt } else { 17pt }, weight: 600, fill: ink, it.issuer)
    parbreak()
    text(size: 8.5pt, fill: faint, lines(it.issuer_lines))
    v(2fr)
    v(4mm)
    text(size: 29pt, weight: 700, fill: ink, it.title)
    v(-3mm)
    text(size: 12pt, fill: faint, it.subtitle)
    v(3mm)
    text(size: 11pt, lines(it.lines))
  })
  v(2fr)
  v(4mm)
  let long = it.pairs.map(pair => pair.last().len()).sum() > 700
  pad(x: 10mm, text(size: if long { 8.5pt } else { 10.5pt }, grid(
    columns: (auto, 1fr),
    column-gutter: 7mm,
    inset: (top: if long { 5pt } else { 9pt }, bottom: 5pt),
    stroke: (x, _) => if x == 1 { (bottom: rule) },
    ..it.pairs.map(((label, value)) => (text(fill: faint, label), value)).flatten(),
  )))
  v(2fr)
  pad(x: 10mm, signatures(it.signatures))
  v(2fr)
  line(length: 100%, stroke: rule)
  text(size: 8.5pt, it.closing.join("\n"))
  pagebreak(weak: true)
}

#let plot(it, width) = {
  let (margin, height) = (13mm, 36mm)
  let across = width - margin - 4mm
  let at((x, y)) = (x * across, (1 - y) * height)
  let stroke-of(drawn) = (
    paint: pens.at(calc.rem(drawn.pen, pens.len())),
    thickness: if drawn.style == "limit" { 0.5pt } else { 0.7pt },
    join: "round",
    dash: if drawn.style == "limit" { ("dashed", "dash-dotted").at(calc.rem(drawn.pen, 2)) },
  )
  // Shapes differ as well as colours, for black-and-white copies.
  let dot(drawn) = {
    let (shape, paint) = (calc.rem(drawn.pen, 3), stroke-of(drawn).paint)
    if shape == 0 { circle(radius: 1.5pt, fill: paint) } else if shape == 1 {
      square(size: 3pt, fill: paint)
    } else { circle(radius: 1.5pt, fill: white, stroke: 0.7pt + paint) }
  }
  set text(size: 7pt)
  set par(spacing: 0.6em)
  text(size: 8pt, weight: 600, it.title)
  parbreak()
  text(fill: faint, it.y_label)
  pad(left: margin, top: 1mm, bottom: 4mm, box(width: across, height: height, {
    for (x, label) in it.x_ticks {
      place(line(start: at((x, 0)), end: at((x, 1)), stroke: 0.3pt + luma(215)))
      place(dx: x * across - 10mm, dy: height + 3pt, box(width: 20mm, align(center, label)))
    }
    for (y, label) in it.y_ticks {
      place(line(start: at((0, y)), end: at((1, y)), stroke: 0.3pt + luma(215)))
      place(dx: -21mm, dy: (1 - y) * height - 2.5pt, box(width: 20mm, align(right, label)))
    }
    place(rect(width: across, height: height, stroke: rule))
    for drawn in it.curves {
      let points = drawn.points.map(at)
      if drawn.style != "dots" {
        let rest = points.slice(1).map(curve.line)
        place(curve(stroke: stroke-of(drawn), curve.move(points.first()), ..rest))
      }
      if drawn.style in ("dots", "both") {
        for (x, y) in points { place(dx: x - 1.5pt, dy: y - 1.5pt, dot(drawn)) }
      }
    }
  }))
  pad(left: margin, align(center, {
    text(fill: faint, it.x_label)
    parbreak()
    for drawn in it.curves.filter(drawn => drawn.label != "") {
      box({
        box(width: 10pt, height: 5pt, {
          if drawn.style != "dots" { place(horizon, line(length: 10pt, stroke: stroke-of(drawn))) }
          if drawn.style in ("dots", "both") { place(center + horizon, dot(drawn)) }
        })
        h(2pt) + drawn.label
      })
      h(7pt, weak: true)
    }
  }))
}

#let plots(it) = for pair in it.plots.chunks(it.across) {
  block(above: 1.3em, breakable: false, grid(
    columns: (1fr,) * it.across,
    column-gutter: 4mm,
    ..pair.map(one => layout(space => plot(one, space.width))),
  ))
}

#let title(it) = align(center, block(sticky: true, above: 0pt, below: 1.4em, {
  if it.above != "" { text(size: 11pt, fill: ink, it.above) + parbreak() }
  text(size: 16pt, weight: 700, fill: ink, it.text)
  if it.below != "" { block(above: 0.9em, text(fill: faint, it.below)) }
}))

#let paragraph(it) = if it.style == "note" {
  block(above: 0.7em, text(size: 8pt, it.text))
} else if it.style == "boxed" {
  block(width: 100%, inset: 8pt, stroke: 0.8pt + ink, strong(delta: 200, it.text))
} else if it.style == "lead" {
  block(sticky: true, below: 0.7em, text(size: 8.5pt, it.text))
} else { par(text(size: 9pt, it.text)) }

#let numbered(entries) = text(size: 9pt, enum(spacing: 0.75em, ..entries))

// The mark never stands on a page of its own: it hangs below the last line.
#let ending(it) = {
  if it.notes.len() > 0 { kept-together(numbered(it.notes)) }
  place(center, dy: 3mm, text(size: 8pt, fill: faint, it.mark))
}

#let draw = (
  Heading: it => heading(level: it.level, it.text),
  Title: title,
  Paragraph: paragraph,
  Numbered: it => numbered(it.entries),
  Fields: fields,
  Table: it => kept-together(fitted(it)),
  Form: form,
  Columns: it => columns(2, gutter: 6mm, fitted(it.table)),
  Signatures: signatures,
  Cover: cover,
  Plots: plots,
  Ending: ending,
  NewPage: _ => block(breakable: false, above: 2.5em, below: 0pt, height: 160mm) + v(-160mm),
)

#for (index, part) in doc.parts.enumerate() {
  let (start, end) = ("start-", "end-").map(name => label(name + str(index)))
  let counted(place) = str(place.page() - locate(start).page() + 1)
  let page-of = context doc
    .page_of
    .replace("{page}", counted(here()))
    .replace("{pages}", counted(locate(end)))
  page(
    paper: "a4",
    margin: (x: 19mm, top: 27mm, bottom: 22mm),
    footer-descent: 9mm,
    header-ascent: 5mm,
    header: {
      set text(size: 8pt)
      set block(spacing: 4pt)
      if doc.marks.len() > 0 {
        align(center, text(fill: alarm, weight: 700, doc.marks.join("  |  ")))
      }
      grid(columns: (1fr, auto), column-gutter: 8mm, align: bottom, part.number, page-of)
      line(length: 100%, stroke: 0.8pt + ink)
    },
    footer: {
      set text(size: 6.8pt, fill: faint)
      set block(spacing: 4pt)
      line(length: 100%, stroke: rule)
      doc.footer
    },
    background: rotate(-35deg, text(
      size: 58pt,
      weight: 700,
      fill: alarm.transparentize(90%),
      doc.watermark.join("\n"),
    )),
    {
      [#metadata(none)#start]
      for it in part.blocks { draw.at(it.type)(it) }
      [#metadata(none)#end]
    },
  )
}
