/** Pages to print. Every value put into a template is text, unless it is itself markup made here. */
import { printable } from '../../shared/text';

class Markup {
  constructor(readonly source: string) {}
}

type Value = string | number | Markup | Value[];

function render(value: Value): string {
  if (value instanceof Markup) return value.source;
  if (Array.isArray(value)) return value.map(render).join('');
  return printable(String(value)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function html(parts: TemplateStringsArray, ...values: Value[]): Markup {
  return new Markup(parts.map((part, index) => part + render(values[index] ?? '')).join(''));
}

export function table(headings: string[], rows: Value[][]): Markup {
  const head =
    headings.length > 0
      ? html`<thead>
          <tr>
            ${headings.map((text) => html`<th>${text}</th>`)}
          </tr>
        </thead>`
      : '';
  return html`<table>
    ${head}
    <tbody>
      ${rows.map(
        (row) =>
          html`<tr>
            ${row.map((cell) => html`<td>${cell}</td>`)}
          </tr>`,
      )}
    </tbody>
  </table>`;
}

const STYLE = new Markup(`
  body { font: 10pt/1.4 system-ui, sans-serif; color: #000; background: #fff; max-width: 52rem; margin: 1.5rem auto; }
  h1 { font-size: 17pt; } h2 { font-size: 12pt; margin: 1.4em 0 0.4em; break-after: avoid; }
  table { border-collapse: collapse; width: 100%; } tr, .signatures { break-inside: avoid; }
  th, td { border: 1px solid #999; padding: 4px 8px; text-align: left; vertical-align: top; overflow-wrap: break-word; }
  th { background: #eee; } code { font-size: 8.5pt; } time { white-space: nowrap; }
  .signatures td { height: 2.6em; width: 25%; }
`);

export function page(title: string, body: Markup): string {
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'" />
        <title>${title}</title>
        <style>
          ${STYLE}
        </style>
      </head>
      <body>
        ${body}
      </body>
    </html>`.source;
}
