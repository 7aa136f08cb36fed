// The list of chosen slides, beside those that can be added. See slide_picker.py.

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties)
  made.append(...children) // text stays text
  return made
}

class Picker {
  constructor(root) {
    this.root = root
    this.chosenList = root.querySelector('.chosen')
    this.otherList = root.querySelector('.others')
    this.resetButton = root.querySelector('.reset')
    this.chosen = []
    this.unheard = null // the stamp of the last change, until the server has confirmed it
    this.lastMove = null
    this.dragged = null
    this.resetButton.onclick = () => this.choose(this.data.standard)
    this.chosenList.ondragover = event => this.dragOver(event)
    this.chosenList.ondrop = event => event.preventDefault()
  }

  hear(data, send) {
    this.data = data
    this.send = send
    if (data.heard === this.unheard) this.unheard = null
    if (this.dragged) return
    const latest = this.unheard ? this.chosen : data.chosen // an earlier answer must not undo later clicks
    this.chosen = latest.filter(key => key in data.names)
    this.draw()
  }

  choose(keys) {
    this.chosen = keys
    this.unheard = Math.max(Date.now(), this.unheard + 1)
    this.send('choice', { keys, stamp: this.unheard })
    this.draw()
  }

  // A slide moves from under the pointer. A quick further click on the same spot is meant for that slide again.
  move(key, step, event) {
    if (event.detail > 1 && this.lastMove?.step === step) key = this.lastMove.key
    this.lastMove = { key, step }
    const place = this.chosen.indexOf(key) + step
    if (place < 0 || place >= this.chosen.length) return
    const others = this.chosen.filter(other => other !== key)
    this.choose([...others.slice(0, place), key, ...others.slice(place)])
  }

  dragOver(event) {
    if (!this.dragged) return
    event.preventDefault()
    const row = event.target.closest('li')
    if (!row || row === this.dragged) return
    const rows = [...this.chosenList.children]
    if (rows.indexOf(row) < rows.indexOf(this.dragged)) row.before(this.dragged)
    else row.after(this.dragged)
  }

  endDrag() {
    this.dragged = null
    this.choose([...this.chosenList.children].map(row => row.dataset.key))
  }

  button(text, ariaLabel, onclick) {
    return element('button', { ariaLabel, onclick }, text)
  }

  chosenRow(key, place) {
    const name = this.data.names[key]
    const up = this.button('↑ Up', `Move up: ${name}`, event => this.move(key, -1, event))
    const down = this.button('↓ Down', `Move down: ${name}`, event => this.move(key, 1, event))
    const remove = this.button('Remove', `Remove: ${name}`, () => this.choose(this.chosen.filter(other => other !== key)))
    up.classList.toggle('idle', place === 0)
    down.classList.toggle('idle', place === this.chosen.length - 1)
    const row = element('li', { draggable: true }, element('span', {}, name), up, down, remove)
    row.dataset.key = key
    row.ondragstart = () => (this.dragged = row)
    row.ondragend = () => this.endDrag()
    return row
  }

  otherRow(key) {
    const name = this.data.names[key]
    const add = this.button('+ Add', `Add: ${name}`, () => {
      this.choose([...this.chosen, key])
      this.chosenList.scrollTop = this.chosenList.scrollHeight
    })
    return element('li', {}, element('span', {}, name), add)
  }

  draw() {
    const others = this.data.offered.filter(key => !this.chosen.includes(key))
    this.resetButton.disabled = JSON.stringify(this.chosen) === JSON.stringify(this.data.standard)
    // A button that is replaced while it is pressed loses its click, so the rows stay unless they have changed.
    const rows = JSON.stringify([this.chosen, others, this.data.names])
    if (rows === this.drawn) return
    this.drawn = rows
    const focused = this.root.activeElement?.ariaLabel
    this.chosenList.replaceChildren(...this.chosen.map((key, place) => this.chosenRow(key, place)))
    this.otherList.replaceChildren(...others.map(key => this.otherRow(key)))
    const buttons = [...this.root.querySelectorAll('li button')]
    buttons.find(button => button.ariaLabel === focused)?.focus({ preventScroll: true })
  }
}

// Streamlit calls this again whenever the data change.
export default function ({ data, parentElement, setStateValue }) {
  parentElement.picker ??= new Picker(parentElement)
  parentElement.picker.hear(data, setStateValue)
}
