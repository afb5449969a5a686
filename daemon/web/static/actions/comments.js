// Adds a comment, or a decision on the result, without leaving the page.

import { post, reporting } from "../requests.js";

const AUTHOR = "tofwatch:author"; // this browser remembers the name
const section = document.getElementById("comments");
const form = section.querySelector("form");
const { text, author } = form.elements;
author.value = localStorage.getItem(AUTHOR) ?? "";

function show(comment, decision) {
  const entry = section.querySelector("template").content.cloneNode(true);
  entry.querySelector(".author").textContent = comment.author || "Someone";
  entry.querySelector(".decision").textContent = decision ?? "";
  entry.querySelector("p").textContent = comment.text;
  section.querySelector("ol").append(entry);
}

function showStanding(review) {
  const [standing, takeBack] = [
    document.getElementById("standing"),
    form.querySelector("[value=none]"),
  ];
  if (review === "none") text.focus();
  standing.hidden = takeBack.hidden = review === "none";
  standing.className = `review ${review}`;
  standing.textContent = review[0].toUpperCase() + review.slice(1);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const { value: review, dataset } = event.submitter;
  reporting(form.querySelector(".outcome"), "Saving…", async () => {
    const path = `/api/results/${section.dataset.seq}/comments`;
    const sent = { text: text.value, author: author.value, review: review || null };
    show(await post(path, sent), dataset.says);
    if (review) showStanding(review);
    localStorage.setItem(AUTHOR, author.value);
    text.value = "";
    return ["Saved."];
  });
});
