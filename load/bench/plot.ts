// npm run bench:plot
import { PLOT_FILE, writeOverview } from "./overview.ts";

writeOverview();
console.log(`Wrote ${PLOT_FILE}, and the table in README.md.`);
