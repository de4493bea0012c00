export { channelChange, placeChannels, squaredChange } from "./error-terms";
export { commit, countOnes, discard, placeJournal, placeRows, placeScratch, propagate, simulateGate } from "./rows";
export { drawSample, gatherSignatures, placeSample } from "./sample";
export { bestAddition, mismatchOf, placePalette, placeSearch, searchBase } from "./search";
export { fitTable, placeTables, weighMinterms } from "./tables";
export { clearWeights, placeWeights, priceChange } from "./weights";
