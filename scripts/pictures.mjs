// Shows reviews as GitHub would, with its Markdown and its styles, and saves a picture of each.
//
//   npm run pictures            writes the README's picture
//   npm run pictures -- FOLDER  writes one for each expected file of test/report/reviews.test.ts
//
// It needs Chromium or Chrome. Set CHROME to its path if that is not /usr/bin/chromium.
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import markdownIt from 'markdown-it';
import { chromium } from 'playwright-core';

const REVIEWS = 'test/report/expected/reviews';
const IN_THE_README = { review: 'six-flags-launchdarkly.md.snap', path: 'docs/review.png' };
/** The width of a comment on a pull request. */
const WIDTH = 814;
const STYLES = `
  ${readFileSync(createRequire(import.meta.url).resolve('github-markdown-css/github-markdown-light.css'), 'utf8')}
  body { margin: 0 }
  .markdown-body { padding: 16px; font-size: 14px; border: 1px solid #d1d9e0; border-radius: 6px }`;

function pageOf(markdown) {
  const body = markdownIt({ html: true, breaks: true })
    .render(markdown)
    .replace(/(?<=<code class="language-diff">)[^<]*/g, colouredDiff);
  return `<!doctype html><meta charset="utf-8"><style>${STYLES}</style><div class="markdown-body">${body}</div>`;
}

/** GitHub colours a diff after it has rendered the Markdown. */
function colouredDiff(diff) {
  return diff.replace(/^[+-].*/gm, (row) => `<span class="${row[0] === '+' ? 'pl-mi1' : 'pl-md'}">${row}</span>`);
}

function picturesIn(folder) {
  mkdirSync(folder, { recursive: true });
  return readdirSync(REVIEWS)
    .filter((name) => name.endsWith('.md.snap'))
    .map((review) => ({ review, path: join(folder, review.replace('.md.snap', '.png')) }));
}

const [folder] = process.argv.slice(2);
const browser = await chromium.launch({ executablePath: process.env.CHROME ?? '/usr/bin/chromium' });
try {
  const page = await browser.newPage({
    viewport: { width: WIDTH, height: 600 },
    deviceScaleFactor: 1.5,
    offline: true,
  });
  for (const { review, path } of folder ? picturesIn(folder) : [IN_THE_README]) {
    await page.setContent(pageOf(readFileSync(join(REVIEWS, review), 'utf8')));
    await page.locator('.markdown-body').screenshot({ path });
    console.log(path);
  }
} finally {
  await browser.close();
}
