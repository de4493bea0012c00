export * from "./planes";
export * from "./values";
