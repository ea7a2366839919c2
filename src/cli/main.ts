#!/usr/bin/env node
import { enableWideVectors } from '../hosts/node/wide-vectors.js';
import { runProgram } from './program.js';

enableWideVectors();
void runProgram(process.argv.slice(2));
