// Turns the slides in the browser, with no word to the server. slides.py puts `turnByKeys` in front of this.

const PLACE = 'chargeyield:slide' // in sessionStorage, which outlasts a reload
const REST_MS = 3000 // until the buttons fade, if the pointer is still

class Show {
  constructor(root, leave) {
    this.pages = root.querySelector('.pages')
    this.bar = root.querySelector('nav')
    this.back = root.querySelector('.back')
    this.next = root.querySelector('.next')
    this.ids = []
    this.back.onclick = () => this.turn(-1)
    this.next.onclick = () => this.turn(1)
    root.querySelector('.leave').onclick = leave
    root.querySelector('.stage').onpointermove = () => this.wake()
    this.onEscape = event => {
      if (event.key === 'Escape' && !event.repeat) leave()
    }
    document.addEventListener('keydown', this.onEscape)
    this.stopTurning = turnByKeys(step => this.turn(step))
    this.wake()
  }

  // The place is a slide's id and not its number, since other slides may yet arrive before it.
  get place() {
    return Math.max(this.ids.indexOf(sessionStorage.getItem(PLACE)), 0)
  }

  hear(data) {
    this.ids = data.ids
    this.pages.innerHTML = data.pages.map(page => `<div>${page}</div>`).join('')
    this.bar.querySelector('.remark').textContent = data.remark
    this.draw()
  }

  turn(step) {
    const place = Math.min(Math.max(this.place + step, 0), this.ids.length - 1)
    sessionStorage.setItem(PLACE, this.ids[place])
    this.draw()
  }

  draw() {
    const place = this.place
    for (const [index, page] of [...this.pages.children].entries()) page.hidden = index !== place
    this.bar.querySelector('.cy-count').textContent = `${place + 1} of ${this.ids.length}`
    this.back.ariaDisabled = place === 0
    this.next.ariaDisabled = place === this.ids.length - 1
  }

  wake() {
    this.bar.classList.remove('resting')
    clearTimeout(this.timer)
    this.timer = setTimeout(() => this.bar.classList.add('resting'), REST_MS)
  }

  end() {
    this.stopTurning()
    document.removeEventListener('keydown', this.onEscape)
    sessionStorage.removeItem(PLACE)
  }
}

// Streamlit calls this again whenever the data change, and calls what it returns when the page is left.
export default function ({ data, parentElement, setTriggerValue }) {
  parentElement.show ??= new Show(parentElement, () => setTriggerValue('leave', true))
  parentElement.show.hear(data)
  return () => parentElement.show.end()
}
