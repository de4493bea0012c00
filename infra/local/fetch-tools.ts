// `npm run tools`: fetches what the cluster's tests need ahead of them, and prints how each tool is started.
import { helmCommand, mongodbCommand, natsCommand } from "./tools.ts";

const commands = await Promise.all([natsCommand(), mongodbCommand(), helmCommand()]);
for (const command of commands) console.log(command.join(" "));
