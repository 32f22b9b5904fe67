<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="../schema/edition.rnc" type="application/relax-ng-compact-syntax"?>
<?xml-model href="../schema/edition.sch" type="application/xml" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="p031">
  <teiHeader>
    <fileDesc>
      <titleStmt>
        <title>Paene insularum, Sirmio</title>
        <author><persName key="catullus">Catullus</persName></author>
        <respStmt xml:id="editor"><resp>Text and notes</resp><name>The editor</name></respStmt>
        <respStmt xml:id="reviewer"><resp>Quality control</resp><name>The reviewer</name></respStmt>
      </titleStmt>
      <publicationStmt>
        <publisher>The example edition</publisher>
        <idno type="URI">https://example.org/poems/031/tei</idno>
      </publicationStmt>
      <sourceDesc>
        <bibl>Catullus, <title>Carmina</title> 31</bibl>
      </sourceDesc>
    </fileDesc>
    <revisionDesc>
      <change type="readyForQMTrans" when="2024-03-18" who="#editor">Names and notes marked up.</change>
      <change type="readyForQMMeta" when="2024-03-04" who="#editor">Header complete.</change>
      <change type="hasTranscript" when="2024-02-12" who="#editor">Text transcribed.</change>
      <change type="created" when="2024-01-22" who="#editor">File created.</change>
    </revisionDesc>
  </teiHeader>
  <text xml:lang="la">
    <body>
      <lg met="choliambic">
        <l xml:id="l1" n="1">Paene insularum, <placeName key="sirmio">Sirmio</placeName>, insularumque</l>
        <l xml:id="l2" n="2">ocelle, quascumque in liquentibus stagnis</l>
        <l xml:id="l3" n="3">marique vasto fert uterque Neptunus,</l>
        <l xml:id="l4" n="4">quam te libenter quamque laetus inviso,</l>
        <l xml:id="l5" n="5">vix mi ipse credens Thuniam atque Bithunos</l>
        <l xml:id="l6" n="6">liquisse campos et videre te in tuto.</l>
        <l xml:id="l7" n="7">o quid solutis est beatius curis,</l>
        <l xml:id="l8" n="8">cum mens onus reponit, ac peregrino</l>
        <l xml:id="l9" n="9">labore fessi venimus larem ad nostrum,</l>
        <l xml:id="l10" n="10">desideratoque acquiescimus lecto?</l>
        <l xml:id="l11" n="11">hoc est quod unum est pro laboribus tantis.</l>
        <l xml:id="l12" n="12">salve, o venusta <placeName key="sirmio">Sirmio</placeName>, atque ero gaude</l>
        <l xml:id="l13" n="13">gaudente, vosque, o Lydiae lacus undae,</l>
        <l xml:id="l14" n="14">ridete quidquid est domi cachinnorum.</l>
      </lg>
      <div type="commentary" xml:lang="en">
        <note type="comment" target="#l5">The poet had spent a year on the governor's staff in <placeName key="bithynia">Bithynia</placeName>.</note>
      </div>
    </body>
  </text>
</TEI>
