// Holds back a click on a download button until the page has been drawn with all that was typed. See downloads.py.

const BUTTON = '[class*="st-key-download-"] button'
const STALE = '.st-key-stale, .st-key-explored-stale'
const REFUSED_FIELD = 'input[aria-invalid="true"]' // such as a whole number beyond its limits, which the server never sees
// A request that follows a typed value too closely can interrupt the server before it has read that value.
const HEAD_START_MS = 250
const MOST_WAITS = 20
const STILL_PX = 5
const NOTICE_MS = 12000

let server = null // how to ask for a run, and how many refusals the page has shown
let edit = null // of the field that has the focus: its text before, and as typed
let pressed = null
let waiting = []
let replaying = false

function clickOn(target) {
  const button = target.closest?.(BUTTON)
  if (!button || button.disabled) return null
  const classes = [...button.closest('[class*="st-key-download-"]').classList]
  const key = classes.find(name => name.startsWith('st-key-download-')).replace('st-key-', '')
  return { key, page: location.pathname, refusalsSeen: server.refusals, edit: edit && { ...edit } }
}

// The last point or comma is the decimal mark, as in words/amounts.py.
function amountOf(text) {
  return parseFloat(text.replace(/[\s'’]|[.,](?=.*[.,])/g, '').replace(',', '.'))
}

// A redraw that was already on its way puts a field's old text back, until the server has heard of the new one.
function isUndone(edit) {
  if (!edit || amountOf(edit.typed) === amountOf(edit.before)) return false // 0,30 is shown as 0.3
  return edit.typed !== edit.before && edit.field.value === edit.before
}

function explain(reason) {
  document.querySelector('.cy-not-downloaded')?.remove()
  const notice = document.createElement('p')
  notice.className = 'cy-not-downloaded'
  notice.role = 'alert'
  notice.popover = 'manual' // so that it lies above a dialog too
  notice.textContent = `The file was not downloaded. ${reason}`
  document.body.append(notice)
  notice.showPopover()
  setTimeout(() => notice.remove(), NOTICE_MS)
}

function ask(click) {
  document.querySelector('.cy-not-downloaded')?.remove()
  if (document.activeElement.matches('input, textarea')) document.activeElement.blur() // which sends its value
  setTimeout(requestRun, HEAD_START_MS, click, MOST_WAITS)
}

function requestRun(click, waitsLeft) {
  const refused = server.refusals > click.refusalsSeen
  if (document.querySelector(REFUSED_FIELD)) {
    explain('Correct the field that is marked in red, and click again.')
  } else if (isUndone(click.edit) && !refused && waitsLeft > 0) {
    setTimeout(requestRun, HEAD_START_MS, click, waitsLeft - 1) // a request now would send the old text as a new one
  } else {
    const asked = Date.now()
    waiting = [...waiting.filter(other => other.key !== click.key), { ...click, asked }]
    server.setStateValue('asked', asked)
  }
}

function settle(click, answer) {
  const button = document.querySelector(`.st-key-${click.key} button`)
  if (answer.refusals.length > click.refusalsSeen) {
    explain(`What you typed was refused: ${answer.refusals.at(-1)}`)
  } else if (isUndone(click.edit)) {
    explain('The page did not take what you typed. Check the field, and click again.')
  } else if (!button || !answer.drawn.includes(click.key)) {
    explain('After your change it is not ready. See the page for what it needs, and click again once its button is back.')
  } else if (button.closest(STALE)) {
    explain('These results are from before your last change. Click again once they are up to date.')
  } else {
    replaying = true
    button.click()
    replaying = false
  }
}

function hear(answer) {
  const answered = waiting.filter(click => click.asked <= answer.asked)
  waiting = waiting.filter(click => click.asked > answer.asked)
  for (const click of answered) {
    if (click.page === location.pathname) settle(click, answer)
  }
}

function onFocus(event) {
  const field = event.target
  edit = field.matches?.('input, textarea') ? { field, before: field.value, typed: field.value } : null
}

function onInput(event) {
  if (edit?.field === event.target) edit.typed = event.target.value
}

// Pressing the button sends what was typed, and the answer may move or remove the button before it is released.
// The browser would then report no click, so the press and the release are followed here.
function onPress(event) {
  const click = event.button === 0 && clickOn(event.target)
  pressed = click ? { click, x: event.clientX, y: event.clientY } : null
}

function onRelease(event) {
  if (!pressed) return
  const still = Math.hypot(event.clientX - pressed.x, event.clientY - pressed.y) < STILL_PX
  if (still || clickOn(event.target)?.key === pressed.click.key) ask(pressed.click)
  pressed = null
}

function onClick(event) {
  const click = clickOn(event.target)
  if (!click || replaying) return
  event.stopPropagation()
  const byKeyboard = event.detail === 0
  if (byKeyboard) ask(click)
}

export default function ({ data, setStateValue }) {
  if (data.answer) {
    hear(data.answer)
    return
  }
  if (edit && data.refusals > server.refusals) edit.typed = edit.before // its old text is back, with a reason
  server = { setStateValue, refusals: data.refusals }
  // Adding the same listener again does nothing.
  window.addEventListener('focusin', onFocus, true)
  window.addEventListener('input', onInput, true)
  window.addEventListener('pointerdown', onPress, true)
  window.addEventListener('pointerup', onRelease, true)
  window.addEventListener('click', onClick, true)
}
