// The admin's part of docs/protocol.md.

import type { BatchState, Campaign } from "../lib/protocol.js";

export interface Check {
  name: string;
  expected: string;
  ours: string | null;
  passed: boolean | null;
  decides: boolean;
}

export interface Subtotal {
  first: number;
  last: number;
  published: string;
  ours: string;
  confirmed_units: number;
  matches: boolean | null;
}

export interface Verification {
  campaign: Campaign;
  blockers: { kind: string; count: number; message: string }[];
  batches: Record<BatchState, number>;
  sum: string | null;
  checks: Check[];
  subtotals: Subtotal[];
}

export interface LogEntry {
  at: number;
  actor: string;
  action: string;
  campaign: string | null;
  batch: number | null;
  volunteer: number | null;
  detail: string | null;
}

export interface FiledResult {
  volunteer: number;
  name: string | null;
  local: boolean;
  network: string | null;
  build: string | null;
  at: number;
  late: boolean;
  standing: string;
}

export interface FiledUnit {
  id: number;
  answers: string[];
  server: string | null;
  differs: boolean;
}

export interface BatchFile {
  campaign: string;
  batch: number;
  first: number;
  last: number;
  state: BatchState;
  dispute: "open" | "settled" | null;
  audit_due: string | null;
  recounted: boolean;
  differing_units: number;
  results: FiledResult[];
  units: FiledUnit[];
  audits: { unit: number; answer: string; at: number }[];
  leases: { volunteer: number; expires_in: number }[];
  log: LogEntry[];
}

export interface Account {
  id: number;
  name: string | null;
  team: string | null;
  team_id: number | null;
  local: boolean;
  erased: boolean;
  blocked: boolean;
  name_hidden: boolean;
  team_hidden: boolean;
  failed_audits: number;
  credit: number;
  pending_credit: number;
  joined_at: number;
}

export interface VolunteerFile {
  volunteer: Account;
  results: {
    campaign: string;
    batch: number;
    at: number;
    build: string | null;
    standing: string;
  }[];
  total: number;
  log: LogEntry[];
}

export interface Build {
  build: string;
  results: number;
  voided: boolean;
}

export interface Action {
  action: string;
  campaign?: string;
  batch?: number;
  through?: number;
  volunteer?: number;
  team?: number;
  build?: string;
}

export interface Effect {
  results_voided: number;
  results_restored: number;
  batches_reopened: number;
  credit_removed: number;
  volunteers_affected: number;
}
