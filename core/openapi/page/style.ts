export const STYLE = `
:root { color-scheme: light dark; --line: #8884; --shade: #8881; --mono: ui-monospace, Menlo, Consolas, monospace; }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
h1 small, label small, summary span, th { font-weight: normal; opacity: 0.7; }
h1 small { font-size: 1rem; }
h4 { margin: 1.2rem 0 0.3rem; }
p { white-space: pre-line; margin: 0.5rem 0; }
details { border: 1px solid var(--line); border-radius: 6px; margin: 0.4rem 0; padding: 0 0.8rem; }
details[open] { padding-bottom: 0.8rem; }
summary { cursor: pointer; padding: 0.5rem 0; overflow-wrap: anywhere; }
summary b { display: inline-block; min-width: 4.2rem; font: bold 0.85rem var(--mono); }
.get { color: light-dark(#0b62c4, #79b8ff); }
.post { color: light-dark(#17752f, #7ee2a0); }
.put, .patch { color: light-dark(#9a5b00, #f5c26b); }
.delete { color: light-dark(#c0261c, #ff9189); }
.deprecated code { text-decoration: line-through; }
code, pre, textarea, output { font: 0.85rem/1.5 var(--mono); }
pre, output:not(:empty) { display: block; background: var(--shade); border-radius: 4px; margin: 0.3rem 0; padding: 0.5rem 0.7rem; white-space: pre-wrap; overflow-wrap: anywhere; }
table { border-collapse: collapse; width: 100%; }
th, td { border-top: 1px solid var(--line); padding: 0.3rem 0.8rem 0.3rem 0; text-align: left; vertical-align: top; }
label { display: block; margin: 0.4rem 0; }
input, textarea { box-sizing: border-box; display: block; padding: 0.4rem; width: 100%; }
button { margin: 0.3rem 0; padding: 0.4rem 1.4rem; }
`;
