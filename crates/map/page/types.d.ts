// The values that page_data.rs writes into the page, and those that the script builds from them.

type Verdict = "killed" | "survived" | "unreached" | "equivalent" | "skipped";
type TextRole = "heading" | "title" | "tally" | "note" | "advice" | "operand" | "glyph";
type StrokedKind = "mark" | "wrap" | "badge";
type Kind = "run" | "crate" | "file" | "function" | "condition" | "operand" | StrokedKind;

/** How the camera gets to a new position. */
type Motion = "instant" | "animated";

/** An index into a condition's operands, or a mark around a space. */
type Item = number | Item[];

interface Data {
  style: {
    column: number;
    fonts: Record<
      TextRole,
      { size: number; leading: number; bold: boolean; colour: string | null }
    >;
    spacing: Record<Kind, Spacing>;
    strokes: Record<StrokedKind, Record<Verdict | "plain", Stroke>>;
  };
  cases: string[];
  conditions: Condition[];
  deletion: Tile;
  addition: Tile;
}

interface Spacing {
  padding: number;
  gap: number;
  textGap: number;
  aspect: number;
  oneRowWidth: number;
  aspectWeight: number;
}

interface Stroke {
  shape: "oval" | "rectangle" | "bevel";
  width: number;
  dash: number[];
}

interface Span {
  start: { line: number; column: number };
  end: { line: number; column: number };
}

interface Condition {
  id: string;
  title: string;
  language: "rust" | "logic";
  file: string;
  function: string;
  location: Span;
  excerpt: string;
  text: string;
  tree: Item[];
  operands: string[];
  skipped: string | null;
  reachedBy?: number[];
  way: SourceLine[];
  guarded: SourceLine | null;
  rank: number | null;
  remedies: Remedy[];
  mutants: Mutant[];
}

interface SourceLine {
  line: number;
  text: string;
}

interface Remedy {
  action: string;
  hints: string[];
}

interface Mutant {
  id: string;
  operator: "delete" | "wrap" | "force" | "boundary";
  node: number;
  also?: number[];
  verdict: Verdict;
  original: string;
  changed: string;
  forced?: boolean;
  location?: Span;
  replacement?: string;
  cause?: string;
  advice?: string;
  remedy?: number;
  exemption?: string;
  killedBy?: number[];
  unnoticedBy?: number[];
  killShare?: number;
}

interface Line {
  text: string;
  role: TextRole;
  width: number;
}

/** See tile.rs. */
interface Tile {
  kind: Kind;
  index?: number;
  mutant?: number;
  verdict?: Verdict;
  shade: number;
  head?: Line[];
  tally?: Line;
  children?: Tile[];
  foot?: Line[];
}

interface Rect {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** A tile as it is shown now, with its position and size. */
interface Frame extends Rect {
  kind: Kind;
  verdict?: Verdict;
  shade: number;
  head: Line[];
  tally?: Line;
  foot: Line[];
  children: Frame[];
  parent?: Frame;
  /** For a container or a card: the name by which the URL refers to it. */
  id?: string;
  /** The condition that it is, or is a part of. */
  condition?: Condition;
  node?: number;
  mutant?: Mutant;
  /** The survived and unreached mutants on it and inside it. */
  gaps: Set<Mutant>;
  /** Whether it is an operand that the search found. */
  found?: boolean;
  radius: number;
  body: RowLayout;
}

/** Frames in rows. */
interface RowLayout {
  rows: { frames: Frame[]; width: number; height: number }[];
  width: number;
  height: number;
}

interface Scene {
  root: Frame;
  /** The conditions that are shown, in the order of the map. */
  cards: Frame[];
  /** The containers and cards, by id. */
  framesById: Map<string, Frame>;
}

/** Everything that the URL keeps. */
interface State {
  view: "deletion" | "addition";
  search: string;
  /** The verdicts and operators that are filtered out. */
  hide: string[];
  group: string[];
  /** The sub-forms that are written as ordinary logic. */
  logic: string[];
  /** The id of the selected container or condition. */
  at: string;
  node?: number;
  /** The id of the selected mutant. */
  mutant?: string;
}

/** What the panel may ask for. */
interface Actions {
  select(frame: Frame): void;
  selectMutant(condition: Condition, mutant: Mutant): void;
  toggleLogic(): void;
}
