export { channelChange, placeChannels, squaredChange } from "./error-terms";
export { commit, countOnes, discard, placeJournal, placeRows, placeScratch, propagate, simulateGate } from "./rows";
export { drawSample, gatherSignatures, placeSample } from "./sample";
export { bestAddition, mismatchOf, placeMatchLibrary, placeSearch, searchBase } from "./search";
export { fitTable, placeTables, weighMinterms } from "./tables";
export { clearWeights, errorCostOfChange, placeWeights } from "./weights";
