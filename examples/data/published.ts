// The public data sets that some examples can switch to. None of their data is in this repository.
import type { DataSet } from "./download.ts";

export const CORA = {
  name: "Cora",
  folder: "cora-raw",
  url: "https://linqs-data.soe.ucsc.edu/public/lbc/cora.tgz",
  archive: "tar",
  credit:
    "Collected by McCallum, Nigam, Rennie and Seymore (2000); this selection is the LINQS group's " +
    "(Sen et al., Collective Classification in Network Data, 2008).",
  licence: "Its README states no licence.",
  files: {
    papers: { name: "cora.content.gz", sha256: "b8ebed0fd45e53995abafd1b70cf6a9fcc8f86abc5826d69b97fe6ca46e9c8ee" },
    citations: { name: "cora.cites", sha256: "ec1a372391b7f0f60a6aff0084e8abd8f19f0faa7e1f2441a41c492042d5945e" },
  },
} satisfies DataSet;

export const MOVIELENS = {
  name: "MovieLens (ml-latest-small of 26 September 2018)",
  folder: "movielens-small",
  url: "https://files.grouplens.org/datasets/movielens/ml-latest-small.zip",
  archive: "zip",
  credit:
    "By GroupLens, University of Minnesota (Harper and Konstan, The MovieLens Datasets: History and Context, 2015).",
  licence: "For research, with a citation; no commercial use without permission. README.txt has the terms.",
  files: {
    ratings: { name: "ratings.csv.gz", sha256: "aa289ca83157595d0df6aea1be6a4ded676ddc4385472e8313a8ed9805352646" },
    movies: { name: "movies.csv", sha256: "5a5f32dd9bb3797b8e728a1b98958789d2b13f294a69fdfbc5727f8a9611aa07" },
    terms: { name: "README.txt", sha256: "63d22ac138e80fae37021797ed8e1b9424b5239dc576a137422adf783ae3f404" },
  },
} satisfies DataSet;

export const COLLEGEMSG = {
  name: "CollegeMsg",
  folder: "collegemsg",
  url: "https://snap.stanford.edu/data/CollegeMsg.txt.gz",
  credit:
    "By Panzarasa, Opsahl and Carley (Patterns and Dynamics of Users' Behavior and Interaction, 2009); " +
    "published by SNAP, Stanford.",
  licence: "No licence comes with it.",
  files: {
    messages: { name: "CollegeMsg.txt.gz", sha256: "e00ba2415373dee52c00616065bcceaa4750e78de60d1855c76470600f10740f" },
  },
} satisfies DataSet;
