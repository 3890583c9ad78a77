/**
 * The style sheet inside every picture. Each rule is under the picture's own class, so that it can be put inline in any
 * page. Each colour is given twice: plainly, for programs that know no CSS variables, and as a variable, for the
 * themes.
 */
export const SVG_STYLE = `
.eve-plan{--paper:#fff;--ink:#1b2330;--soft:#566175;--line:#7d889b;--box:#eef3fb;--edge:#5577b0;--band:#f4f5f8;--nest:#f3eefb;--nest-edge:#8566b8;font:12px ui-monospace,Menlo,Consolas,"DejaVu Sans Mono",monospace}
@media (prefers-color-scheme:dark){.eve-plan{--paper:#14181f;--ink:#e6eaf1;--soft:#a3aebf;--line:#77839a;--box:#222c3d;--edge:#7d9fd8;--band:#1b2029;--nest:#2c2640;--nest-edge:#a98fdc}}
.eve-plan .paper{fill:#fff;fill:var(--paper)}
.eve-plan .band{fill:#f4f5f8;fill:var(--band)}
.eve-plan text{fill:#1b2330;fill:var(--ink);white-space:pre}
.eve-plan .id{fill:#566175;fill:var(--soft)}
.eve-plan .type{font-weight:bold}
.eve-plan .lane{font-weight:bold;text-anchor:middle}
.eve-plan .arrow{fill:none;stroke:#7d889b;stroke:var(--line);stroke-width:1.2}
.eve-plan .head,.eve-plan .closer{fill:#7d889b;fill:var(--line)}
.eve-plan .box{fill:#eef3fb;fill:var(--box);stroke:#5577b0;stroke:var(--edge)}
.eve-plan .nested .box{fill:#f3eefb;fill:var(--nest);stroke:#8566b8;stroke:var(--nest-edge)}
.eve-plan .frame{fill:none;stroke:#8566b8;stroke:var(--nest-edge);stroke-opacity:.6}
.eve-plan .fold path{fill:#8566b8;fill:var(--nest-edge)}
.eve-plan .fold rect{fill-opacity:0}
.eve-plan .optional .box{stroke-dasharray:5 3}
`;
