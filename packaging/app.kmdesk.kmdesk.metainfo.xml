<?xml version="1.0" encoding="UTF-8"?>
<component type="desktop-application">
  <id>app.kmdesk.kmdesk</id>
  <name>kmdesk</name>
  <summary>A workbench for k-means and its family</summary>
  <metadata_license>CC0-1.0</metadata_license>
  <project_license>MIT</project_license>
  <description>
    <p>
      Cluster points, tables and pictures with k-means, k-medoids, Gaussian mixtures, hierarchies
      and HDBSCAN, and see every step that the algorithm takes.
    </p>
    <ul>
      <li>Draw points and watch the centers converge, with lessons on what can go wrong</li>
      <li>Open a spreadsheet and get named groups, with a report as HTML, PDF or Excel</li>
      <li>Group free text by its words, or share places out as fair territories</li>
      <li>Reduce a picture to a few colors and save it as a small file, or cut it into regions</li>
    </ul>
  </description>
  <launchable type="desktop-id">kmdesk.desktop</launchable>
  <provides>
    <binary>kmdesk</binary>
    <mediatype>application/x-kmdesk</mediatype>
  </provides>
  <content_rating type="oars-1.1"/>
  <releases>
    <release version="1.1.0" date="2026-12-23"/>
    <release version="1.0.0" date="2026-12-21"/>
  </releases>
</component>
